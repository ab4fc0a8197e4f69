analysis: assignment
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 10, type: m1903/sbas-ground-reference}
requests:
- id: Q
  lat: 45.0899826
  lon: 0.0
  height_agl_m: 20
  eirp_dbw: 20
  bandwidth_mhz: 1
  emission_mask:
  - [0.5, 0]
  - [1, 60]
  - [5, 150]
  signals:
  - {eirp_dbw: 20}
  - {frequency_mhz: 1575.42, eirp_dbw: -20}
channels_mhz: [1540, 1500]
