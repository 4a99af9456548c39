spicefit_layer(fit USES job)
