pkg_check_modules(workbooks REQUIRED IMPORTED_TARGET freexl libzip pugixml)
spicefit_layer(data USES core LINKS PkgConfig::workbooks)
