# The eleven columns of M.1903-1's Table 2. A bare id is the column's first signal; -fdma and -g1 are its others.
# FDMA's range is 1602 + 0.5625 K ± 5.11 MHz for K = −7 to 6, which holds the N carriers of columns 2 and 4.
# Where the table gives a range (recovery time, column 11's RF bandwidth) its top is taken.
shared:
  - &limiter {mark: assumed, source: "typical value; M.2030 has no baseline for this band", n_lim: 2}
  - &aviation {mark: text, source: "M.1903-1, Annex 1", safety_margin_db: 6, exceedance_per_approach: 1.0e-5}
  - &no_curve {mark: assumed, source: "M.1903-1 gives nothing from 700 Hz to 1 MHz", curve: step}
  - &fdma_curve {mark: second-hand, source: "ICAO Annex 10, in place of M.1903-1's Figure 2", curve: fdma}
m1903/sbas-cat1-type1:
  title: SBAS Category I airborne receiver, type 1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 1", band_mhz: [1559, 1610], noise_temperature_k: 513,
       tracking_narrowband_dbw: -150.5, acquisition_narrowband_dbw: -156.5,
       tracking_wideband_dbw_mhz: -140.5, acquisition_wideband_dbw_mhz: -146.5,
       saturation_dbw: -135, survival_dbw: -10, recovery_us: 25, saturation_bandwidth_mhz: 1}
    - {mark: text, source: "M.1903-1, Table 2, column 1", frequency_mhz: 1575.42, signal_bandwidth_mhz: 30.69,
       rf_bandwidth_mhz: 24, precorrelation_bandwidth_mhz: 20.46}
    - {mark: text, source: "M.1903-1, Table 1", curve: l1-ca}
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 1 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-30, -10], [0, -5], [75, 3]]}
    - *limiter
    - *aviation
    - {mark: text, source: "M.1903-1, Table 2", aircraft: true}
m1903/sbas-cat1-type2:
  title: SBAS Category I airborne receiver, type 2
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 2", band_mhz: [1559, 1610], noise_temperature_k: 400,
       tracking_narrowband_dbw: -149, acquisition_narrowband_dbw: -155,
       tracking_wideband_dbw_mhz: -140, acquisition_wideband_dbw_mhz: -146,
       saturation_dbw: -80, survival_dbw: -1, recovery_us: 5}
    - {mark: text, source: "M.1903-1, Table 2, column 2", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 2 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-5, -10], [0, 7]]}
    - *limiter
    - *aviation
    - {mark: text, source: "M.1903-1, Table 2", aircraft: true}
m1903/gbas-cat23-type1:
  title: GBAS Category II/III airborne receiver, type 1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 3", band_mhz: [1559, 1610], noise_temperature_k: 513,
       tracking_narrowband_dbw: -150.5, acquisition_narrowband_dbw: -156.5,
       tracking_wideband_dbw_mhz: -140.5, acquisition_wideband_dbw_mhz: -146.5,
       saturation_dbw: -135, survival_dbw: -10, recovery_us: 25, saturation_bandwidth_mhz: 1}
    - {mark: text, source: "M.1903-1, Table 2, column 3", frequency_mhz: 1575.42, signal_bandwidth_mhz: 30.69,
       rf_bandwidth_mhz: 24, precorrelation_bandwidth_mhz: 20.46}
    - {mark: text, source: "M.1903-1, Table 1", curve: l1-ca}
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 3 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-45.01, -13], [-45, -10], [-30, -10], [0, -5], [75, 3]]}
    - *limiter
    - *aviation
    - {mark: text, source: "M.1903-1, Table 2", aircraft: true}
m1903/gbas-cat23-type2:
  title: GBAS Category II/III airborne receiver, type 2
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 4", band_mhz: [1559, 1610], noise_temperature_k: 400,
       tracking_narrowband_dbw: -149, acquisition_narrowband_dbw: -155,
       tracking_wideband_dbw_mhz: -140, acquisition_wideband_dbw_mhz: -146,
       saturation_dbw: -80, survival_dbw: -1, recovery_us: 5}
    - {mark: text, source: "M.1903-1, Table 2, column 4", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 4 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-5, -10], [0, 7]]}
    - *limiter
    - *aviation
    - {mark: text, source: "M.1903-1, Table 2", aircraft: true}
m1903/sbas-ground-reference:
  title: SBAS ground reference receiver, L1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 5", band_mhz: [1559, 1610], noise_temperature_k: 513,
       tracking_narrowband_dbw: -160.0, acquisition_narrowband_dbw: -157.4,
       tracking_wideband_dbw_mhz: -146.0, acquisition_wideband_dbw_mhz: -147.4,
       saturation_dbw: -135, survival_dbw: -10, recovery_us: 25, saturation_bandwidth_mhz: 1}
    - {mark: text, source: "M.1903-1, Table 2, column 5", frequency_mhz: 1575.42, signal_bandwidth_mhz: 30.69,
       rf_bandwidth_mhz: 24, precorrelation_bandwidth_mhz: 20.46}
    - *no_curve
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 5 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[5, -9], [30, -2]]}
    - *limiter
    - *aviation
m1903/air-precision-approach:
  title: Air navigation precision approach receiver
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 6", band_mhz: [1559, 1610], noise_temperature_k: 400,
       tracking_narrowband_dbw: -149, acquisition_narrowband_dbw: -155,
       tracking_wideband_dbw_mhz: -140, acquisition_wideband_dbw_mhz: -146,
       saturation_dbw: -80, survival_dbw: -1, recovery_us: 5}
    - {mark: text, source: "M.1903-1, Table 2, column 6", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 6 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-5, -10], [0, 7]]}
    - *limiter
    - *aviation
    - {mark: text, source: "M.1903-1, Table 2", aircraft: true}
m1903/air-precision-approach-g1:
  title: Air navigation precision approach receiver, G1 signal
  like: m1903/air-precision-approach
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 6", frequency_mhz: 1600.995, signal_bandwidth_mhz: 15.4,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 25}
    - *fdma_curve
m1903/assisted:
  title: Assisted RNSS receiver
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 7", band_mhz: [1559, 1610], noise_temperature_k: 513,
       tracking_narrowband_dbw: -156.9, acquisition_narrowband_dbw: -156.9,
       tracking_wideband_dbw_mhz: -146.9, acquisition_wideband_dbw_mhz: -146.9}
    - {mark: text, source: "M.1903-1, Table 2, column 7", frequency_mhz: 1575.42, signal_bandwidth_mhz: 30.69,
       rf_bandwidth_mhz: 30.69, precorrelation_bandwidth_mhz: 20.46}
    - {mark: text, source: "M.1903-1, Table 1", curve: l1-ca}
    - {mark: text, source: "M.1903-1, Table 2, column 7",
       gain_by_elevation_dbi: [[0, 0]]}
    - *limiter
m1903/general-purpose-1:
  title: General-purpose receiver 1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 8", band_mhz: [1559, 1610], noise_temperature_k: 645,
       tracking_narrowband_dbw: -152, acquisition_narrowband_dbw: -158,
       tracking_wideband_dbw_mhz: -136, acquisition_wideband_dbw_mhz: -142,
       saturation_dbw: -70, survival_dbw: -20, recovery_us: 30}
    - {mark: text, source: "M.1903-1, Table 2, column 8", frequency_mhz: 1575.42, signal_bandwidth_mhz: 24,
       rf_bandwidth_mhz: 32, precorrelation_bandwidth_mhz: 2}
    - {mark: assumed, source: "M.1903-1, Table 1, stretched between this column's thresholds", curve: l1-ca}
    - {mark: text, source: "M.1903-1, Table 2, column 8",
       gain_by_elevation_dbi: [[0, 6]]}
    - *limiter
m1903/general-purpose-1-fdma:
  title: General-purpose receiver 1, FDMA signal
  like: m1903/general-purpose-1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 8", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
m1903/general-purpose-1-g1:
  title: General-purpose receiver 1, G1 signal
  like: m1903/general-purpose-1
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 8", frequency_mhz: 1600.995, signal_bandwidth_mhz: 15.4,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 25}
    - *fdma_curve
m1903/general-purpose-2:
  title: General-purpose receiver 2
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 9", band_mhz: [1559, 1610], noise_temperature_k: 330,
       tracking_narrowband_dbw: -150, acquisition_narrowband_dbw: -156,
       tracking_wideband_dbw_mhz: -140, acquisition_wideband_dbw_mhz: -146,
       saturation_dbw: -70, survival_dbw: -20, recovery_us: 30}
    - {mark: text, source: "M.1903-1, Table 2, column 9", frequency_mhz: 1561.098, second_frequency_mhz: 1589.742, signal_bandwidth_mhz: 4.092,
       rf_bandwidth_mhz: 4.196, precorrelation_bandwidth_mhz: 4.096}
    - *no_curve
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 9 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[-5, -10], [0, 3]]}
    - *limiter
m1903/indoor:
  title: Indoor positioning receiver
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 10", band_mhz: [1559, 1610], noise_temperature_k: 645,
       tracking_narrowband_dbw: -184, acquisition_narrowband_dbw: -190,
       tracking_wideband_dbw_mhz: -142, acquisition_wideband_dbw_mhz: -148,
       saturation_dbw: -100, survival_dbw: -17, recovery_us: 30}
    - {mark: text, source: "M.1903-1, Table 2, column 10", frequency_mhz: 1575.42, signal_bandwidth_mhz: 24,
       rf_bandwidth_mhz: 32, precorrelation_bandwidth_mhz: 2}
    - {mark: assumed, source: "M.1903-1, Table 1, stretched between this column's thresholds", curve: l1-ca}
    - {mark: text, source: "M.1903-1, Table 2, column 10",
       gain_by_elevation_dbi: [[0, 6]]}
    - *limiter
m1903/indoor-fdma:
  title: Indoor positioning receiver, FDMA signal
  like: m1903/indoor
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 10", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
m1903/indoor-g1:
  title: Indoor positioning receiver, G1 signal
  like: m1903/indoor
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 10", frequency_mhz: 1600.995, signal_bandwidth_mhz: 15.4,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 25}
    - *fdma_curve
m1903/high-precision:
  title: High-precision receiver
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 11", band_mhz: [1559, 1610], noise_temperature_k: 513,
       tracking_narrowband_dbw: -157.4, acquisition_narrowband_dbw: -157.4,
       tracking_wideband_dbw_mhz: -147.4, acquisition_wideband_dbw_mhz: -147.4,
       saturation_dbw: -120, survival_dbw: -20, recovery_us: 30}
    - {mark: text, source: "M.1903-1, Table 2, column 11", frequency_mhz: 1575.42, signal_bandwidth_mhz: 30.69,
       rf_bandwidth_mhz: 32, precorrelation_bandwidth_mhz: 20.46}
    - {mark: text, source: "M.1903-1, Table 1", curve: l1-ca}
    - {mark: assumed, source: "gains from M.1903-1, Table 2, column 11 and its notes; the line between them is assumed",
       gain_by_elevation_dbi: [[9.999, -5], [10, 3]]}
    - *limiter
m1903/high-precision-fdma:
  title: High-precision receiver, FDMA signal
  like: m1903/high-precision
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 11", frequency_mhz: 1601.71875, signal_bandwidth_mhz: 17.5325,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 22}
    - *fdma_curve
m1903/high-precision-g1:
  title: High-precision receiver, G1 signal
  like: m1903/high-precision
  figures:
    - {mark: text, source: "M.1903-1, Table 2, column 11", frequency_mhz: 1600.995, signal_bandwidth_mhz: 15.4,
       rf_bandwidth_mhz: 30, precorrelation_bandwidth_mhz: 25}
    - *fdma_curve
