std = "max"
max_line_length = 110
exclude_files = { "dist", "node_modules", ".cache" }
read_globals = { "tmr", "node", "gpio", "time", "file", "uart", "adc", "encoder" }
files["**/*_spec.lua"] = { std = "+busted" }
