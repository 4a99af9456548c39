spicefit_layer(sim USES circuit data EXCEPT "/ngspice/worker/")
foreach(backend ngspice native external)
  include(${backend}/${backend}.cmake OPTIONAL)
endforeach()
