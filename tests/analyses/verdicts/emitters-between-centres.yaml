analysis: impact
terrain: flat
propagation: {model: free-space}
grid: {radius_km: 3, resolution_m: 1000}
receiver: {type: m1903/general-purpose-1, height_agl_m: 2}
emitters:
- {id: A, lat: 45.0, lon: 0.0, height_agl_m: 10, frequency_mhz: 1575.42, bandwidth_mhz: 2, eirp_dbw: -57}
- {id: B, lat: 45.11, lon: 0.135, height_agl_m: 10, frequency_mhz: 1575.42, bandwidth_mhz: 2, eirp_dbw: -57}
