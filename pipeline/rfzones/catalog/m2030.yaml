# Receivers of M.2030-0. The Recommendation gives baselines and limits, and leaves the rest to M.1902 and M.1905.
# An entry is a list of groups of figures; each group has one mark and one source. `like` starts from another entry.
shared:
  # Taken off the continuous thresholds, where a study gives the receiver any.
  - &aviation {mark: second-hand, source: M.1905, aviation_margin_db: 6}
  - &aircraft {mark: text, source: "M.2030-0, Tables 1 and 2", aircraft: true}
m2030/l5-air-cdma:
  title: Air navigation receiver, L5 CDMA
  figures:
    - {mark: text, source: "M.2030-0, Table 1", band_mhz: [1164, 1215], n_lim: 0, baseline_pdc: 0.6527, baseline_r: 0.9628,
       baseline_i0_n0: 1.0551, allowed_degradation_db: 0.1, recovery_us: 1}
    - {mark: assumed, source: typical value, frequency_mhz: 1176.45, precorrelation_bandwidth_mhz: 20.46, rf_bandwidth_mhz: 24,
       noise_temperature_k: 727, gain_by_elevation_dbi: [[-30, -10], [0, -6], [75, 6]], saturation_dbw: -114, survival_dbw: 0}
    - *aviation
    - *aircraft
m2030/l5-air-fdma:
  title: Air navigation receiver, L5 band FDMA
  like: m2030/l5-air-cdma
  figures:
    - {mark: text, source: "M.2030-0, Table 1", n_lim: 1, baseline_i0_n0: 0.455}
    - {mark: assumed, source: typical value, frequency_mhz: 1204.704, precorrelation_bandwidth_mhz: 17, rf_bandwidth_mhz: 17,
       noise_temperature_k: 400, gain_by_elevation_dbi: [[-5, -10], [0, 7]], saturation_dbw: -80, survival_dbw: -1}
m2030/l5-high-precision-cdma:
  title: High-precision receiver, L5 CDMA
  figures:
    - {mark: text, source: "M.2030-0, Table 1", band_mhz: [1164, 1215], n_lim: 2, baseline_pdc: 0.0941, baseline_r: 0,
       baseline_i0_n0: 0.5012, allowed_degradation_db: 0.2, recovery_us: 1}
    - {mark: assumed, source: typical value, frequency_mhz: 1176.45, precorrelation_bandwidth_mhz: 20.46, rf_bandwidth_mhz: 24,
       noise_temperature_k: 513, gain_by_elevation_dbi: [[9.999, -7], [10, 3]], saturation_dbw: -120, survival_dbw: -20}
m2030/l5-high-precision-fdma:
  title: High-precision receiver, L5 band FDMA
  like: m2030/l5-high-precision-cdma
  figures:
    # No narrower than the pre-correlation bandwidth behind it.
    - {mark: assumed, source: typical value, frequency_mhz: 1204.704, rf_bandwidth_mhz: 20.46}
m2030/l2-sbas-ground-reference:
  title: SBAS ground reference receiver, L2
  figures:
    - {mark: text, source: "M.2030-0, Table 2", band_mhz: [1215, 1300], n_lim: 1, baseline_pdc: 0.0793, baseline_r: 0,
       baseline_i0_n0: 0.3925, allowed_degradation_db: 0.2, recovery_us: 1}
    - {mark: second-hand, source: Report RS.2537, saturation_dbw: -135, survival_dbw: -10}
    - {mark: assumed, source: "typical value; the upper gain is second-hand, from Report RS.2537",
       gain_by_elevation_dbi: [[5, -5], [30, -2]]}
    - {mark: assumed, source: typical value, frequency_mhz: 1227.6, precorrelation_bandwidth_mhz: 20.46, rf_bandwidth_mhz: 24,
       noise_temperature_k: 513}
    - *aviation
m2030/l2-semi-codeless:
  title: High-precision semi-codeless receiver, L2
  like: m2030/l2-sbas-ground-reference
  figures:
    - {mark: text, source: "M.2030-0, Table 2", n_lim: 2, baseline_pdc: 0.0765, baseline_i0_n0: 0.3983}
    - {mark: second-hand, source: Report RS.2537, saturation_dbw: -120, survival_dbw: -20}
    - {mark: assumed, source: typical value, aviation_margin_db: 0, gain_by_elevation_dbi: [[9.999, -7], [10, 3]]}
m2030/l2-air-fdma:
  title: Air navigation receiver, L2 band FDMA
  figures:
    - {mark: text, source: "M.2030-0, Table 2", band_mhz: [1215, 1300], n_lim: 1, baseline_pdc: 0.1327, baseline_r: 0,
       baseline_i0_n0: 0.455, allowed_degradation_db: 0.1, recovery_us: 1}
    - {mark: second-hand, source: Report RS.2537, saturation_dbw: -80, survival_dbw: -1}
    - {mark: assumed, source: typical value, frequency_mhz: 1246, precorrelation_bandwidth_mhz: 20, rf_bandwidth_mhz: 30,
       noise_temperature_k: 400, gain_by_elevation_dbi: [[-5, -10], [0, 7]]}
    - *aviation
    - *aircraft
m2030/l2-air-fdma-slow-recovery:
  title: Air navigation receiver, L2 band FDMA, slow recovery
  like: m2030/l2-air-fdma
  figures:
    - {mark: text, source: "M.2030-0, Table 2", baseline_pdc: 0.1723, recovery_us: 30}
