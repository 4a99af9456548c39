spicefit_layer(data USES core)
