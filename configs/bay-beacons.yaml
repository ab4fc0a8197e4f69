# What do the DME and TACAN beacons round San Francisco Bay cost an aircraft's receiver at 15,000 ft?
# Places and channels are from OurAirports (public domain). Powers and masts are assumed.
version: 1
name: Bay Area beacons seen from an aircraft
analysis: impact
terrain: builtin  # P.528 takes only the beacons' heights from it
propagation: {time_percent: 50}
grid: {radius_km: 320, resolution_m: 2500}
emitters: {file: ../data/bay-beacons.csv, defaults: {height_agl_m: 10}}
receiver:
  type: station/aircraft
  height_amsl_ft: 15000
  airborne: true
  bands: {L5: {saturation_dbw: -120, allowed_degradation_db: 0.5}}
assumptions:
  - Beacon places and channels are from OurAirports. Powers of 30, 37 and 40 dBW and 10 m masts are assumed.
  - >-
    M.2030's baseline already includes these beacons, and its limit of 0.1 dB is for new sources. This study
    counts them as new, against an invented 0.5 dB, to show where they weigh most.
