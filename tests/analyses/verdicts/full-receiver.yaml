analysis: exclusion
terrain: flat
propagation: {model: free-space}
grid: {radius_km: 15, resolution_m: 200}
regions: town.geojson
receivers:
- {id: A, lat: 45, lon: 0, height_agl_m: 10, type: m1903/sbas-ground-reference}
- {id: B, lat: 45, lon: 0.12, height_agl_m: 10, type: m1903/sbas-ground-reference}
emitters:
- {id: X, lat: 45.001, lon: 0.12, frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: -60, height_agl_m: 10}
candidate: {frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: -38, height_agl_m: 10}
