analysis: assignment
terrain: flat
receivers:
- {type: m2030/l2-air-fdma, height_agl_m: 3000, id: R, lat: 44.9366662, lon: 3.8020536}
requests:
- {id: Q, height_agl_m: 20, type: radar/m2220-a, lat: 45.0, lon: 0.0}
channels_mhz: [1246]
