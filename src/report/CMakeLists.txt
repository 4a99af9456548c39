spicefit_layer(report LIGHTLY_OPTIMISED USES fit LINKS nlohmann_json::nlohmann_json)
