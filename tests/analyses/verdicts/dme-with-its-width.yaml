analysis: sites
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 10, type: m2030/l5-high-precision-cdma}
emitters:
- {id: E, lat: 45.1799637, lon: 0.0, height_agl_m: 10, dme_channel: 89X, prf_hz: 1500, eirp_dbw: 37, pulse_width_us: 3.5}
