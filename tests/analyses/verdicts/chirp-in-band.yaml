analysis: assignment
terrain: flat
propagation: {model: free-space}
receivers:
- {id: R, lat: 45, lon: 0, height_agl_m: 10, type: m2030/l2-sbas-ground-reference}
requests:
- {id: Q, lat: 45.0449915, lon: 0.0, height_agl_m: 20, eirp_dbw: 70, pulse_width_us: 60, prf_hz: 600, chirp_mhz: 14}
channels_mhz: [1236, 1239.5, 1239.7, 1245, 1260, 1300]
