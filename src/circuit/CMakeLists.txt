spicefit_layer(circuit USES core)
