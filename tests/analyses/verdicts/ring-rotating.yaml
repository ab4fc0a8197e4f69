analysis: sites
terrain: flat
receivers:
- {type: m2030/l2-air-fdma, height_agl_m: 3000, id: R, lat: 44.9366662, lon: 3.8020536}
emitters:
- {id: A, lat: 45.0, lon: 0.0, height_agl_m: 20, type: radar/arsr-3, frequency_mhz: 1246}
