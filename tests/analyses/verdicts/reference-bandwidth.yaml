analysis: sites
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 2, type: rs1884/navaid-omni, bandwidth_mhz: 0.015}
emitters:
- {id: E, lat: 45.1799637, lon: 0.0, height_agl_m: 10, frequency_mhz: 403, bandwidth_mhz: 1, eirp_dbw: -42}
