analysis: sites
terrain: bay-area
propagation: {delta_n: 45, n0: 325}
receivers:
- {id: R, lat: 37.543, lon: -122.016, height_agl_m: 10, type: m1903/sbas-ground-reference}
emitters:
- id: E
  lat: 37.6329363
  lon: -121.8197746
  height_agl_m: 30
  signals:
  - {frequency_mhz: 6000, bandwidth_mhz: 1, eirp_dbw: 10}
  - {frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: 30}
