# The worked example of Recommendation ITU-R M.1472-1 (Annex 1, Appendix 1): the LEO-F constellation into a
# four-hop, 960-channel FDM-FM route. The figures are the text's, except those marked "invented", which it
# leaves open. docs/satellite.md says why our verdict differs from its conclusion.
version: 1
name: LEO-F into a 960-channel radio-relay route (M.1472, Appendix 1)
analysis: satellite
terrain: flat                     # invented: the text gives no heights

simulation: {duration_days: 50, step_s: 50}

satellites:
  - id: LEO-F
    walker: {satellites: 10, planes: 2, altitude_km: 10355, inclination_deg: 45, phasing_deg: 0}
    band_mhz: [2170, 2200]
    frequency_plan_mhz:           # seven-cell reuse; the centre beam has the wide sub-band
      [[2184, 2186], [2181, 2182], [2182, 2183], [2183, 2184], [2186, 2187], [2187, 2188], [2188, 2189]]
    eirp_dbw: 32.2
    bandwidth_mhz: 0.025
    symbol_rate_kbd: 18
    slots_per_carrier: 6
    max_channels: 4500
    beams:
      count: 163
      beamwidth_deg: 3.4
      spacing_deg: 3.4            # invented: it puts the outermost beams on the earth's limb
      side_lobe_db: 60            # invented: the text's pattern has no floor
    traffic: local                # invented: the beams over the route are full
    polarization_loss_db: 0       # invented

relay:
  height_agl_m: 50                # invented
  antenna: f1245
  gain_dbi: 34
  diameter_m: 3.7
  feeder_loss_db: 3
  tx_power_dbw: 7
  noise_figure_db: 10
  bandwidth_mhz: 20
  baseband_low_khz: 60
  baseband_high_khz: 4028
  test_tone_deviation_khz: 200
  multichannel_deviation_khz: 1100
  worst_azimuth: true             # the text simulates at the worst azimuth; false points along the hops

routes:
  - {route: four-hop, id: STN 1, lat: 29.66, lon: 122.50, tx_frequency_mhz: 2166}
  - {route: four-hop, id: STN 2, lat: 29.94, lon: 122.12, tx_frequency_mhz: 2185}
  - {route: four-hop, id: STN 3, lat: 30.22, lon: 121.73, tx_frequency_mhz: 2166}
  - {route: four-hop, id: STN 4, lat: 30.50, lon: 121.35, tx_frequency_mhz: 2185}
  - {route: four-hop, id: STN 5, lat: 30.78, lon: 120.96}
