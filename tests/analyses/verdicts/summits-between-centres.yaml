analysis: exclusion
terrain: bay-area
propagation: {delta_n: 45, n0: 325}
grid: {radius_km: 45, resolution_m: 1000}
receivers:
- {id: R, lat: 37.69, lon: -121.82, height_agl_m: 10, type: m1903/sbas-ground-reference}
candidate: {frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: -15, height_agl_m: 3}
