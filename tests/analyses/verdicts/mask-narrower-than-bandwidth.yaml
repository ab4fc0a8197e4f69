analysis: sites
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 10, type: m1903/sbas-ground-reference}
emitters:
- id: E
  lat: 45.0899826
  lon: 0.0
  height_agl_m: 10
  frequency_mhz: 1575.42
  eirp_dbw: -20
  emission_mask:
  - [0.5, 0]
  - [0.6, 80]
  bandwidth_mhz: 20
