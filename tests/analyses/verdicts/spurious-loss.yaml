analysis: sites
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 10, type: m1903/sbas-ground-reference}
emitters:
- {id: E, lat: 45.0269949, lon: 0.0, height_agl_m: 10, frequency_mhz: 9400, bandwidth_mhz: 1, eirp_dbw: 10}
