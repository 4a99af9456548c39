spicefit_layer(report USES fit LINKS nlohmann_json::nlohmann_json)
