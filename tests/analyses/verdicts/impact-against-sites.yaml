analysis: impact
terrain: bay-area
propagation: {delta_n: 45, n0: 325}
grid: {radius_km: 15, resolution_m: 500, exact: true}
receiver: {type: m1903/sbas-ground-reference, height_agl_m: 2}
emitters:
- {id: E, lat: 37.6, lon: -121.95, height_agl_m: 10, frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: 10}
