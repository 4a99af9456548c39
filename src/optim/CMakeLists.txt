spicefit_layer(optim USES core)
