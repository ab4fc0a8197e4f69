analysis: impact
terrain: flat
propagation: {model: free-space}
grid: {radius_km: 30, resolution_m: 1000}
receiver: {type: m1903/general-purpose-1, height_agl_m: 2}
emitters:
- {id: A, lat: 45.0, lon: 0.0, height_agl_m: 30, frequency_mhz: 1575.42, bandwidth_mhz: 2, eirp_dbw: -10, antenna: m1851-cosine,
  gain_dbi: 35, beamwidth_deg: 1.1, azimuth_deg: 1.0}
