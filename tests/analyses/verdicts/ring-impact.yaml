analysis: impact
terrain: flat
grid: {radius_km: 900, resolution_m: 10000}
receiver: {type: m2030/l2-air-fdma, height_agl_m: 3000}
emitters:
- {id: A, lat: 45.0, lon: 0.0, height_agl_m: 20, type: radar/arsr-3, frequency_mhz: 1246}
