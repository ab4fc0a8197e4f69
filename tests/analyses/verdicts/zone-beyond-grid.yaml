analysis: exclusion
terrain: bay-area
propagation: {delta_n: 45, n0: 325}
grid: {radius_km: 15, resolution_m: 250}
receivers:
- {id: R, lat: 37.05, lon: -122.07, height_agl_m: 10, type: m1903/sbas-ground-reference}
candidate: {frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: 0, height_agl_m: 3}
