# How far must a long-pulse radar stand from an SBAS reference station, for each frequency offset?
version: 1
name: A radar and an SBAS reference station, offset by offset
analysis: separation
propagation: {model: p452, time_percent: 10, delta_n: 45, n0: 325}
receiver: {type: station/sbas-reference, height_agl_m: 10}
candidate: {type: radar/arsr-4, frequency_mhz: 1260, height_agl_m: 25}
separation:
  offsets_mhz: [0, 5, 10, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 25, 30, 40, 60]
assumptions:
  - Both masts are invented.
