"""Coefficient files, a module per format."""

from chebhw.formats.coefficients import (
    c_header,
    coe,
    fcf,
    gnuradio,
    hdl_constants,
    intel_hex,
    json_array,
    mif,
    npy_array,
    readmem,
    text,
)

# Asked in this order whether a file is theirs; plain text takes what is left.
READERS = tuple(
    module.READER for module in (json_array, coe, mif, fcf, hdl_constants, c_header, gnuradio, intel_hex, readmem, text)
)
WRITERS = {
    writer.name: writer
    for module in (coe, mif, text, readmem, hdl_constants, c_header, json_array, npy_array)
    for writer in module.WRITERS
}
