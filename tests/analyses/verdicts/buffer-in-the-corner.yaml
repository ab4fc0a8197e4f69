analysis: exclusion
terrain: bay-area
propagation: {time_percent: 10, delta_n: 45, n0: 325}
grid: {radius_km: 80, resolution_m: 400}
receivers:
- {id: ZOA1, lat: 37.543053, lon: -122.015944, height_agl_m: 15, type: m2030/l2-sbas-ground-reference}
candidate: {type: radar/arsr-4, frequency_mhz: 1300, height_agl_m: 25}
