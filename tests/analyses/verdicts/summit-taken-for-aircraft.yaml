analysis: sites
propagation: {delta_n: 45, n0: 325}
receivers:
- {id: R, lat: 27.95, lon: -12.93, height_agl_m: 10, type: m1903/sbas-ground-reference}
emitters:
- {id: teide, lat: 28.2724, lon: -16.6425, height_amsl_m: 3720, frequency_mhz: 1575.42, bandwidth_mhz: 1, eirp_dbw: 20}
