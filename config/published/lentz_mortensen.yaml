# Lentz and Mortensen (2007), "An Empirical Model of Growth Through Product Innovation", version of 9 March 2007.
# Amounts are thousands of Danish kroner of 1992. A term that ends in a number belongs to that type of firm.

years: 6
interest_rate: 0.05
panels: 1000

# Declared corrections to every simulated number. They are inferred, have no free number, and enter no estimate.
slips:
  - the first year's products are too young
  - later years have grown for one year too many

# For each group:
#   tables       the numbers of its tables of parameters, fit and growth
#   parameters   [estimate, standard error], as printed; the wage is from the table's note
#   corrections  misprints. Each printed scale contradicts the median step, the mean log step and the profit rate
#                printed below it. The corrected one is (median - 1) / (ln 2)^(1 / step_shape)
#   growth       [estimate, standard error]
#   moments      [data, fitted model, standard error of the data]; first is 1992 and last is 1997
groups:
  all:
    firms: 4872
    tables: {parameters: 3, moments: 4, growth: 6}
    parameters:
      wage: [190.239]
      cost_scale: [95.1898, 6.0254]
      cost_curvature: [3.5069, 0.0326]
      capital_cost: [152.1388, 1.9631]
      demand_mean: [16730.3381, 342.6157]
      demand_shape: [0.9548, 0.0217]
      demand_origin: [481.0943, 109.5790]
      entry_rate: [0.0462, 0.0015]
      var_noise_value_added: [0.0336, 0.0037]
      var_noise_wage_bill: [0.0228, 0.0661]
      destruction_rate: [0.0704, 0.0017]
      potential_entrants: [1.4660, 0.0598]
      labor_supply: [44.6786, 0.9175]
      growth: [0.0141, 0.0006]
      substitution: [1.0818]
      entry_share.1: [0.8683, 0.0118]
      entry_share.2: [0.0661, 0.0037]
      entry_share.3: [0.0655, 0.0096]
      firm_share.1: [0.7667, 0.0153]
      firm_share.2: [0.1145, 0.0054]
      firm_share.3: [0.1188, 0.0147]
      step_scale.1: [0.0000, 0.0000]
      step_scale.2: [0.3262, 0.0455]
      step_scale.3: [0.9914, 0.1250]
      step_shape: [0.3779, 0.0250]
      creation_rate.1: [0.0000, 0.0000]
      creation_rate.2: [0.0553, 0.0016]
      creation_rate.3: [0.0570, 0.0015]
      product_share.1: [0.5701, 0.0171]
      product_share.2: [0.2029, 0.0140]
      product_share.3: [0.2270, 0.0220]
      product_value.1: [0.0000, 0.0000]
      product_value.2: [3.1850, 0.1994]
      product_value.3: [3.5439, 0.2003]
      profit_rate.1: [0.0000, 0.0000]
      profit_rate.2: [0.2486, 0.0137]
      profit_rate.3: [0.2719, 0.0137]
      median_step.1: [1.0000, 0.0000]
      median_step.2: [1.1237, 0.0213]
      median_step.3: [1.1546, 0.0325]
      mean_log_step.1: [0.0000, 0.0000]
      mean_log_step.2: [0.4339, 0.0352]
      mean_log_step.3: [0.4921, 0.0361]
      mean_products.1: [1.0000, 0.0000]
      mean_products.2: [2.3827, 0.1197]
      mean_products.3: [2.5703, 0.1495]
    corrections:
      step_scale.3: {printed: 0.9914, corrected: 0.4078}
    growth:
      share_entry: [0.2003, 0.0142]
      share_residual: [0.2438, 0.0124]
      share_selection: [0.5559, 0.0260]
    moments:
      survivors: [3628.000, 3594.621, 32.132]
      mean_value_added.first: [26277.262, 23119.155, 747.001]
      median_value_added.first: [13472.812, 13327.214, 211.851]
      sd_value_added.first: [52793.105, 31730.683, 5663.047]
      mean_wage_bill.first: [13294.479, 11812.141, 457.466]
      median_wage_bill.first: [7231.812, 7115.871, 92.720]
      sd_wage_bill.first: [30613.801, 14961.133, 6750.399]
      mean_productivity.first: [384.401, 379.719, 2.907]
      median_productivity.first: [348.148, 346.478, 1.829]
      sd_productivity.first: [205.074, 200.013, 19.633]
      cor_value_added_wage_bill.first: [0.852, 0.928, 0.035]
      cor_productivity_employment.first: [-0.018, -0.029, 0.013]
      cor_productivity_value_added.first: [0.198, 0.173, 0.036]
      mean_value_added.last: [31860.850, 27096.128, 1031.252]
      median_value_added.last: [16448.965, 15207.558, 329.417]
      sd_value_added.last: [64120.233, 37685.054, 7741.448]
      mean_wage_bill.last: [15705.087, 13658.271, 609.595]
      median_wage_bill.last: [8671.939, 8078.232, 154.767]
      sd_wage_bill.last: [35555.701, 17571.025, 8137.541]
      mean_productivity.last: [432.118, 416.989, 5.103]
      median_productivity.last: [375.739, 378.693, 2.139]
      sd_productivity.last: [305.306, 221.175, 42.491]
      cor_value_added_wage_bill.last: [0.857, 0.928, 0.045]
      cor_productivity_employment.last: [-0.026, -0.022, 0.011]
      cor_productivity_value_added.last: [0.143, 0.179, 0.038]
      cor_productivity_next.first: [0.476, 0.720, 0.088]
      cor_productivity_change.first: [-0.227, -0.341, 0.103]
      cor_productivity_next.last: [0.550, 0.719, 0.091]
      cor_productivity_change.last: [-0.193, -0.353, 0.057]
      cor_productivity_growth: [-0.120, -0.099, 0.016]
      cor_productivity_employment_growth: [0.119, 0.120, 0.032]
      mean_growth: [-0.029, 0.022, 0.008]
      sd_growth: [0.550, 0.781, 0.067]
      cor_growth_value_added: [-0.061, -0.042, 0.012]
      within: [1.015, 0.951, 0.146]
      between: [0.453, 0.342, 0.112]
      cross: [-0.551, -0.405, 0.196]
      exit: [0.084, 0.112, 0.066]
  manufacturing:
    firms: 2051
    tables: {parameters: 7, moments: 8, growth: 9}
    parameters:
      wage: [190.660]
      cost_scale: [76.2759, 6.7627]
      cost_curvature: [3.2576, 0.0381]
      capital_cost: [146.7780, 2.8209]
      demand_mean: [19275.7389, 537.6697]
      demand_shape: [0.8230, 0.0267]
      demand_origin: [3181.3213, 432.9361]
      entry_rate: [0.0450, 0.0020]
      var_noise_value_added: [0.0245, 0.0032]
      var_noise_wage_bill: [0.0181, 0.1586]
      destruction_rate: [0.0673, 0.0023]
      potential_entrants: [1.5472, 0.0815]
      labor_supply: [51.5503, 1.4053]
      growth: [0.0129, 0.0008]
      substitution: [1.0818]
      entry_share.1: [0.8342, 0.0191]
      entry_share.2: [0.0147, 0.0326]
      entry_share.3: [0.1511, 0.0363]
      firm_share.1: [0.7314, 0.0221]
      firm_share.2: [0.0222, 0.0531]
      firm_share.3: [0.2464, 0.0572]
      step_scale.1: [0.0000, 0.0000]
      step_scale.2: [0.0976, 0.0707]
      step_scale.3: [0.5677, 0.0524]
      step_shape: [0.6526, 0.0398]
      creation_rate.1: [0.0000, 0.0000]
      creation_rate.2: [0.0471, 0.0039]
      creation_rate.3: [0.0508, 0.0021]
      product_share.1: [0.5572, 0.0229]
      product_share.2: [0.0327, 0.0898]
      product_share.3: [0.4101, 0.0935]
      product_value.1: [0.0000, 0.0000]
      product_value.2: [2.9391, 0.6506]
      product_value.3: [3.7606, 0.2750]
      profit_rate.1: [0.0000, 0.0000]
      profit_rate.2: [0.2412, 0.0482]
      profit_rate.3: [0.2978, 0.0183]
      median_step.1: [1.0000, 0.0000]
      median_step.2: [1.2178, 0.0717]
      median_step.3: [1.3238, 0.0545]
      mean_log_step.1: [0.0000, 0.0000]
      mean_log_step.2: [0.3328, 0.0803]
      mean_log_step.3: [0.4394, 0.0384]
      mean_products.1: [1.0000, 0.0000]
      mean_products.2: [1.9342, 0.1751]
      mean_products.3: [2.1853, 0.1406]
    corrections:
      step_scale.2: {printed: 0.0976, corrected: 0.3819}
    growth:
      growth_entry: [0.0032, 0.0003]
      share_entry: [0.2492, 0.0209]
      growth_residual: [0.0036, 0.0003]
      share_residual: [0.2799, 0.0139]
      growth_selection: [0.0061, 0.0006]
      share_selection: [0.4710, 0.0338]
    moments:
      survivors: [1536.000, 1536.219]
      mean_value_added.first: [30149.461, 25974.016]
      median_value_added.first: [15117.552, 14819.859]
      sd_value_added.first: [56081.995, 33152.398]
      mean_wage_bill.first: [15047.636, 13258.885]
      median_wage_bill.first: [8031.273, 7948.588]
      sd_wage_bill.first: [24667.884, 15561.368]
      mean_productivity.first: [379.047, 374.100]
      median_productivity.first: [347.100, 347.282]
      sd_productivity.first: [163.174, 140.725]
      cor_value_added_wage_bill.first: [0.889, 0.934]
      cor_productivity_employment.first: [0.011, -0.003]
      cor_productivity_value_added.first: [0.236, 0.220]
      mean_value_added.last: [35803.473, 29936.366]
      median_value_added.last: [18858.445, 16758.498]
      sd_value_added.last: [69574.991, 38562.133]
      mean_wage_bill.last: [17318.195, 15060.236]
      median_wage_bill.last: [9531.066, 8943.336]
      sd_wage_bill.last: [27159.439, 17813.551]
      mean_productivity.last: [422.471, 407.843]
      median_productivity.last: [375.300, 377.355]
      sd_productivity.last: [226.860, 154.685]
      cor_value_added_wage_bill.last: [0.855, 0.935]
      cor_productivity_employment.last: [-0.003, 0.009]
      cor_productivity_value_added.last: [0.200, 0.232]
      cor_productivity_next.first: [0.650, 0.644]
      cor_productivity_change.first: [-0.024, -0.397]
      cor_productivity_next.last: [0.728, 0.646]
      cor_productivity_change.last: [-0.195, -0.406]
      cor_productivity_growth: [-0.133, -0.127]
      cor_productivity_employment_growth: [0.145, 0.151]
      mean_growth: [-0.035, 0.005]
      sd_growth: [0.474, 0.481]
      cor_growth_value_added: [-0.073, -0.042]
      within: [0.863, 0.864]
      between: [0.365, 0.262]
      cross: [-0.297, -0.256]
      exit: [0.068, 0.129]
  wholesale and retail:
    firms: 1584
    tables: {parameters: 10, moments: 11, growth: 12}
    parameters:
      wage: [187.720]
      cost_scale: [71.9217, 6.2081]
      cost_curvature: [2.9448, 0.0304]
      capital_cost: [177.5595, 2.7765]
      demand_mean: [16811.6212, 515.8550]
      demand_shape: [0.9502, 0.0363]
      demand_origin: [1175.5965, 398.9608]
      entry_rate: [0.0505, 0.0017]
      var_noise_value_added: [0.0165, 0.0042]
      var_noise_wage_bill: [0.0198, 0.3790]
      destruction_rate: [0.0623, 0.0019]
      potential_entrants: [2.5787, 0.1033]
      labor_supply: [41.6051, 1.2684]
      growth: [0.0147, 0.0008]
      substitution: [1.0818]
      entry_share.1: [0.9269, 0.0065]
      entry_share.2: [0.0012, 0.0083]
      entry_share.3: [0.0719, 0.0096]
      firm_share.1: [0.8705, 0.0084]
      firm_share.2: [0.0019, 0.0144]
      firm_share.3: [0.1276, 0.0157]
      step_scale.1: [0.0000, 0.0000]
      step_scale.2: [0.0168, 0.0232]
      step_scale.3: [2.1016, 0.1732]
      step_shape: [0.8222, 0.0768]
      creation_rate.1: [0.0000, 0.0000]
      creation_rate.2: [0.0421, 0.0038]
      creation_rate.3: [0.0477, 0.0017]
      product_share.1: [0.7502, 0.0127]
      product_share.2: [0.0030, 0.0270]
      product_share.3: [0.2468, 0.0294]
      product_value.1: [0.0000, 0.0000]
      product_value.2: [4.7427, 0.9755]
      product_value.3: [6.8165, 0.2813]
      profit_rate.1: [0.0000, 0.0000]
      profit_rate.2: [0.3878, 0.0709]
      profit_rate.3: [0.5289, 0.0207]
      median_step.1: [1.0000, 0.0000]
      median_step.2: [1.6151, 0.2264]
      median_step.3: [2.3457, 0.1518]
      mean_log_step.1: [0.0000, 0.0000]
      mean_log_step.2: [0.5912, 0.1439]
      mean_log_step.3: [0.9502, 0.0471]
      mean_products.1: [1.0000, 0.0000]
      mean_products.2: [1.8504, 0.1688]
      mean_products.3: [2.2439, 0.1173]
    corrections:
      step_scale.2: {printed: 0.0168, corrected: 0.9606}
    growth:
      growth_entry: [0.0035, 0.0003]
      share_entry: [0.2364, 0.0199]
      growth_residual: [0.0033, 0.0002]
      share_residual: [0.2229, 0.0110]
      growth_selection: [0.0080, 0.0007]
      share_selection: [0.5407, 0.0306]
    moments:
      survivors: [1189.000, 1185.787]
      mean_value_added.first: [22952.920, 20178.326]
      median_value_added.first: [12757.909, 12777.856]
      sd_value_added.first: [33400.313, 24007.935]
      mean_wage_bill.first: [10696.683, 9403.578]
      median_wage_bill.first: [6423.473, 6224.264]
      sd_wage_bill.first: [15360.222, 9887.575]
      mean_productivity.first: [410.234, 403.265]
      median_productivity.first: [373.928, 372.462]
      sd_productivity.first: [171.661, 166.805]
      cor_value_added_wage_bill.first: [0.922, 0.903]
      cor_productivity_employment.first: [-0.028, -0.002]
      cor_productivity_value_added.first: [0.252, 0.288]
      mean_value_added.last: [28386.719, 22850.027]
      median_value_added.last: [15288.949, 14215.385]
      sd_value_added.last: [41409.060, 27848.885]
      mean_wage_bill.last: [12712.898, 10452.085]
      median_wage_bill.last: [7650.564, 6894.377]
      sd_wage_bill.last: [16802.715, 11089.624]
      mean_productivity.last: [466.591, 445.119]
      median_productivity.last: [408.244, 408.447]
      sd_productivity.last: [278.495, 188.294]
      cor_value_added_wage_bill.last: [0.914, 0.900]
      cor_productivity_employment.last: [-0.039, 0.017]
      cor_productivity_value_added.last: [0.188, 0.311]
      cor_productivity_next.first: [0.325, 0.739]
      cor_productivity_change.first: [-0.195, -0.324]
      cor_productivity_next.last: [0.674, 0.745]
      cor_productivity_change.last: [-0.259, -0.335]
      cor_productivity_growth: [-0.088, -0.094]
      cor_productivity_employment_growth: [0.189, 0.164]
      mean_growth: [-0.042, -0.005]
      sd_growth: [0.425, 0.424]
      cor_growth_value_added: [-0.090, -0.034]
      within: [1.176, 0.798]
      between: [0.618, 0.236]
      cross: [-0.826, -0.170]
      exit: [0.032, 0.135]
  construction:
    firms: 651
    tables: {parameters: 13, moments: 14, growth: 15}
    parameters:
      wage: [191.849]
      cost_scale: [66.6745, 8.0458]
      cost_curvature: [3.6104, 0.0640]
      capital_cost: [81.0334, 2.3698]
      demand_mean: [8433.0564, 172.4217]
      demand_shape: [1.3145, 0.1323]
      demand_origin: [3619.6641, 1079.7041]
      entry_rate: [0.0465, 0.0024]
      var_noise_value_added: [0.0347, 0.0041]
      var_noise_wage_bill: [0.0205, 0.0229]
      destruction_rate: [0.0833, 0.0044]
      potential_entrants: [1.0970, 0.0820]
      labor_supply: [28.4961, 0.6216]
      growth: [0.0099, 0.0010]
      substitution: [1.0818]
      entry_share.1: [0.5522, 0.0441]
      entry_share.2: [0.1969, 0.0150]
      entry_share.3: [0.2509, 0.0425]
      firm_share.1: [0.4373, 0.0393]
      firm_share.2: [0.2291, 0.0170]
      firm_share.3: [0.3336, 0.0431]
      step_scale.1: [0.0000, 0.0000]
      step_scale.2: [0.0902, 0.0153]
      step_scale.3: [1.2743, 0.2217]
      step_shape: [0.6568, 0.0308]
      creation_rate.1: [0.0000, 0.0000]
      creation_rate.2: [0.0468, 0.0038]
      creation_rate.3: [0.0567, 0.0041]
      product_share.1: [0.3085, 0.0302]
      product_share.2: [0.2514, 0.0226]
      product_share.3: [0.4401, 0.0410]
      product_value.1: [0.0000, 0.0000]
      product_value.2: [0.9345, 0.1450]
      product_value.3: [1.8701, 0.1661]
      profit_rate.1: [0.0000, 0.0000]
      profit_rate.2: [0.0908, 0.0133]
      profit_rate.3: [0.1671, 0.0118]
      median_step.1: [1.0000, 0.0000]
      median_step.2: [1.0516, 0.0091]
      median_step.3: [1.1202, 0.0139]
      mean_log_step.1: [0.0000, 0.0000]
      mean_log_step.2: [0.1039, 0.0161]
      mean_log_step.3: [0.2106, 0.0182]
      mean_products.1: [1.0000, 0.0000]
      mean_products.2: [1.5551, 0.0592]
      mean_products.3: [1.8703, 0.1128]
    corrections:
      step_scale.3: {printed: 1.2743, corrected: 0.2100}
    growth:
      growth_entry: [0.0034, 0.0004]
      share_entry: [0.3446, 0.0302]
      growth_residual: [0.0040, 0.0005]
      share_residual: [0.3999, 0.0191]
      growth_selection: [0.0025, 0.0005]
      share_selection: [0.2554, 0.0435]
    moments:
      survivors: [480.000, 474.231]
      mean_value_added.first: [15191.354, 12116.030]
      median_value_added.first: [8688.501, 8844.399]
      sd_value_added.first: [31287.564, 10759.536]
      mean_wage_bill.first: [9973.166, 7847.026]
      median_wage_bill.first: [5785.053, 5907.388]
      sd_wage_bill.first: [24526.438, 6560.671]
      mean_productivity.first: [305.075, 303.475]
      median_productivity.first: [286.749, 287.092]
      sd_productivity.first: [133.111, 95.424]
      cor_value_added_wage_bill.first: [0.967, 0.924]
      cor_productivity_employment.first: [-0.040, -0.091]
      cor_productivity_value_added.first: [0.131, 0.193]
      mean_value_added.last: [16869.551, 14011.735]
      median_value_added.last: [10711.648, 9943.091]
      sd_value_added.last: [22454.655, 12657.142]
      mean_wage_bill.last: [10594.737, 9012.535]
      median_wage_bill.last: [6838.405, 6607.510]
      sd_wage_bill.last: [14181.147, 7712.691]
      mean_productivity.last: [342.273, 323.656]
      median_productivity.last: [311.509, 306.474]
      sd_productivity.last: [173.871, 100.840]
      cor_value_added_wage_bill.last: [0.922, 0.926]
      cor_productivity_employment.last: [-0.093, -0.082]
      cor_productivity_value_added.last: [0.174, 0.195]
      cor_productivity_next.first: [0.428, 0.386]
      cor_productivity_change.first: [-0.327, -0.540]
      cor_productivity_next.last: [0.345, 0.379]
      cor_productivity_change.last: [-0.560, -0.550]
      cor_productivity_growth: [-0.187, -0.231]
      cor_productivity_employment_growth: [0.089, 0.192]
      mean_growth: [-0.025, 0.004]
      sd_growth: [0.448, 0.447]
      cor_growth_value_added: [-0.122, -0.079]
      within: [0.986, 1.035]
      between: [0.635, 0.421]
      cross: [-0.870, -0.555]
      exit: [0.249, 0.098]

table_1:
  cor.raw_productivity.workers: 0.0017
  cor.raw_productivity.employment: 0.0911
  cor.raw_productivity.value_added: 0.3138
  cor.productivity.workers: -0.0095
  cor.productivity.employment: -0.0176
  cor.productivity.value_added: 0.1981

# The steady state with entry: the point estimate, and counterfactuals 1 to 3. Table 4 has the columns without entry.
table_5:
  data_survivor_growth: 0.0165
  with_entry:
    within: [1.1216, 0.8872, 0.9303, 0.8013]
    between: [0.2919, 0.0734, 0.1142, 0.0000]
    cross: [-0.6087, -0.1548, -0.2390, 0.0000]
    exit: [0.1331, 0.1318, 0.1314, 0.1279]
    entry: [0.0621, 0.0624, 0.0631, 0.0709]
    survivor_growth: [0.0165, 0.0164, 0.0165, 0.0165]
    aggregate_growth: [0.0141, 0.0141, 0.0141, 0.0141]

# Table 6, the estimates at other elasticities of substitution.
table_6:
  0.6: {growth: 0.0131, share_entry: 0.2208, share_residual: 0.2523, share_selection: 0.5269}
  1.0: {growth: 0.0137, share_entry: 0.2122, share_residual: 0.2462, share_selection: 0.5415}
  1.25: {growth: 0.0143, share_entry: 0.2422, share_residual: 0.2577, share_selection: 0.5001}

# Simulated numbers in the text. `variant` is the counterfactual.
text:
  - {section: "5.1", variant: no_noise, term: sd_value_added.first, value: 30916.42, digits: 2}
  - {section: "5.1", variant: no_demand_risk, term: sd_value_added.first, value: 23309.43, digits: 2}
  - {section: "5.2", variant: no_noise, term: cor_productivity_value_added.first, value: 0.144, digits: 3}
  - {section: "5.2", variant: no_noise, term: cor_productivity_employment.first, value: 0.006, digits: 3}
  - {section: "5.3", variant: no_noise, term: sd_productivity.first, value: 168.92, digits: 2}
  - {section: "5.4", variant: no_growth, term: mean_value_added.first, value: 23118, digits: 0}
  - {section: "5.4", variant: no_growth, term: mean_value_added.last, value: 24923, digits: 0}
  - {section: "5.4", variant: no_growth, term: mean_productivity.first, value: 379.76, digits: 2}
  - {section: "5.4", variant: no_growth, term: mean_productivity.last, value: 383.32, digits: 2}
  - {section: "5.6", variant: no_noise, term: cor_productivity_next.first, value: 0.965, digits: 3}
  - {section: "5.6", variant: no_noise, term: cor_productivity_change.first, value: -0.019, digits: 3}
  - {section: "5.7", variant: no_demand_risk, term: cor_growth_value_added, value: 0.04, digits: 2}
research_share: 0.045 # section 4.6
divisia_growth: 0.0148 # section 6

conclusion: >-
  Among Danish firms, the more productive types gain ground within each cohort, and this selection gives 55% of
  productivity growth.

exhibits:
  table_1: {shows: "correlations of productivity and size", needs: confidential data}
  table_2: {shows: "the data's moments", needs: confidential data}
  table_3: {shows: "parameters and steady state", needs: published numbers}
  table_4: {shows: "the model's moments beside the data's", needs: published numbers}
  table_5: {shows: "the empirical decomposition and counterfactuals", needs: published numbers}
  table_6: {shows: "growth and its sources", needs: published numbers}
  table_7: {shows: "manufacturing: parameters", needs: published numbers}
  table_8: {shows: "manufacturing: fit", needs: published numbers}
  table_9: {shows: "manufacturing: growth and its sources", needs: published numbers}
  table_10: {shows: "wholesale and retail: parameters", needs: published numbers}
  table_11: {shows: "wholesale and retail: fit", needs: published numbers}
  table_12: {shows: "wholesale and retail: growth and its sources", needs: published numbers}
  table_13: {shows: "construction: parameters", needs: published numbers}
  table_14: {shows: "construction: fit", needs: published numbers}
  table_15: {shows: "construction: growth and its sources", needs: published numbers}
  figure_1: {shows: "the distribution of productivity", needs: confidential data}
  figure_2: {shows: "size against productivity", needs: confidential data}
  figure_3: {shows: "the fit of the productivity distribution", needs: confidential data}
  figure_4: {shows: "growth against size", needs: confidential data}
  figure_5: {shows: "the criterion against the elasticity", needs: confidential data}
