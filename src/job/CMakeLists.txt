find_package(yaml-cpp REQUIRED)
spicefit_layer(job LIGHTLY_OPTIMISED USES sim optim LINKS yaml-cpp nlohmann_json::nlohmann_json)
