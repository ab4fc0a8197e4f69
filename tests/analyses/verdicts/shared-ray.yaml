analysis: exclusion
terrain: bay-area
propagation: {delta_n: 45, n0: 325}
grid: {radius_km: 40, resolution_m: 500, exact: false}
receivers:
- {id: R, lat: 37.543, lon: -122.016, height_agl_m: 10, type: m1903/sbas-ground-reference}
candidate: {frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: -10, height_agl_m: 10}
