spicefit_layer(study USES report LINKS nlohmann_json::nlohmann_json)
