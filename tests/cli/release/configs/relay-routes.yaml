# A file of radio-relay routes under a geostationary mobile satellite, mapped by margin.
# The routes, their equipment and the satellite are all invented.
version: 1
name: Radio-relay routes under a geostationary mobile satellite
analysis: satellite

simulation: {duration_days: 20, step_s: 50}

satellites:
  - id: mobile-satellite
    geostationary_lon_deg: 72       # low in the east, where relay antennas point
    band_mhz: [2170, 2200]
    frequency_plan_mhz: [[2187, 2190], [2181, 2184], [2184, 2187]]
    eirp_dbw: 48
    bandwidth_mhz: 0.025
    beams: {count: 19, beamwidth_deg: 1.2, lat: 41, lon: 0}
    polarization_loss_db: 1.5

relay:
  gain_dbi: 36
  feeder_loss_db: 2
  tx_power_dbw: 4
  noise_figure_db: 8
  bandwidth_mhz: 20
  baseband_low_khz: 60
  baseband_high_khz: 4028
  test_tone_deviation_khz: 200
  multichannel_deviation_khz: 1100

routes: ../data/relay-routes.csv
