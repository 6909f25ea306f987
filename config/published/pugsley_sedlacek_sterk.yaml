# Pugsley, Sedláček and Sterk (2017), "The Nature of Firm Growth", version of March 2017.

# Table 1, panels A and B. Each list is a row of the table, in the order of `models`.
models: [baseline, hopenhayn_rogerson, melitz, restricted1, restricted2, restricted3, restricted4]
table_1:
  balanced:
    rho_u: [0.2059, 0, 0, 0.0000, 0.4475, 0.2441, 0]
    rho_v: [0.8415, 0.9752, 0, 0.9776, 0.9726, 0.9568, 0.9599]
    rho_w: [0.9489, 0.9752, 0, 0.9808, 0.9726, 0.9568, 0.9599]
    var_theta: [0.3637, 0, 0.8519, 0, 0.0688, 0.2123, 0.3007]
    var_u: [4.1864, 0, 0, 0.7568, 1.5864, 6.4723, 0]
    var_v: [0.5444, 0.8225, 0, 0.8090, 0.6020, 0.4507, 0.5005]
    var_eps: [0.0652, 0.0681, 0, 0.0590, 0.0570, 0.0723, 0.0760]
    var_z: [0.0688, 0, 0, 0.0897, 0.0834, 0, 0]
    rmse: [0.0100, 0.0387, 0.1575, 0.0311, 0.0184, 0.0270, 0.0380]
    steady_state_sd: [0.7594, 0, 0.9230, 0, 0.4747, 0.6095, 0.5483]
  unbalanced:
    rho_u: [0.2604, 0, 0, 0.7216, 0.3204, 0.2383, 0]
    rho_v: [0.8942, 0.9693, 0, 0.9814, 0.9489, 0.9176, 0.9306]
    rho_w: [0.9341, 0.9693, 0, 0.9555, 0.9489, 0.9176, 0.9306]
    var_theta: [0.3242, 0, 0.9228, 0, 0.1984, 0.3326, 0.4846]
    var_u: [2.9212, 0, 0, 0.2548, 2.5225, 5.9414, 0]
    var_v: [0.5472, 0.9786, 0, 0.8319, 0.5721, 0.4259, 0.4479]
    var_eps: [0.0830, 0.0820, 0, 0.0841, 0.0781, 0.1043, 0.1054]
    var_z: [0.0800, 0, 0, 0.0859, 0.0890, 0, 0]
    rmse: [0.0131, 0.0439, 0.1710, 0.0336, 0.0158, 0.0246, 0.0403]
    steady_state_sd: [0.7699, 0, 0.9606, 0, 0.6555, 0.7572, 0.6962]
oldest_age: 19

table_2:
  discount: 0.96
  substitution: 10.0
  fixed_cost: 0.2949
  entry_cost: 0.2418
  exogenous_exit: 0.0594
  var_theta: 1.8578
  var_u: 11.0790
  var_v: 0.7656
  var_eps: 0.0677
  var_fixed_cost: 0.0095
  mean_theta: -1.8714
  rho_u: 0.4436
  persistence: 0.9764 # rho_v and rho_w

# Numbers in the text: the section, what it says, and the range of values that we take its words to allow.
text:
  share_at_birth: {exhibit: figure_3, section: "1", says: "0.85", range: [0.845, 0.855]}
  share_at_19: {exhibit: figure_3, section: "1", says: "0.47", range: [0.465, 0.475]}
  share_when_old: {exhibit: figure_3, section: "2.6", says: "about 0.45", range: [0.425, 0.475]}
  share_at_birth_ar1: {exhibit: figure_3, section: "2.6", says: "about 0.90", range: [0.85, 0.95]}
  growth_share_from_birth: {exhibit: figure_4, section: "2.6", says: "about 0.40 to 0.45", range: [0.375, 0.475]}
  growth_share_later: {exhibit: figure_4, section: "2.6", says: "0 to 0.25", range: [0, 0.275]}
  size_sd: {exhibit: figure_1, section: "2.2", says: "1 to 1.1", range: [0.95, 1.15]}
  correlation_0_19: {exhibit: figure_1, section: "2.2", says: "about 0.44", range: [0.435, 0.445]}
  correlation_9_19: {exhibit: figure_1, section: "2.2", says: "about 0.74", range: [0.735, 0.745]}
  markup: {section: "3.3.1", says: "0.11", range: [0.105, 0.115]}
  entry_cost_ratio: {exhibit: table_2, section: "3.3.1", says: "0.82", range: [0.815, 0.825]}
  selection_effect: {section: "1 and 3", says: "about 0.20; nearly 0.25", range: [0.15, 0.25]}
  selection_effect_in_conclusion: {section: "4", says: "over 0.30", range: [0.30, 1]}
  share_at_entry: {section: "1 and 3", says: "nearly all", range: [0.9, 1]}
  elasticity: {exhibit: figure_7, section: "3.3.2", says: "about 0.03", range: [0.025, 0.035]}
  elasticity_ratio: {exhibit: figure_7, section: "3.3.2", says: "half", range: [0.45, 0.55]}
  elasticity_ratio_ex_post: {exhibit: figure_7, section: "3.3.2", says: "almost the same", range: [0.95, 1.05]}
  early_exit_no_ex_ante: {exhibit: figure_6, section: "3.3.2", says: "much lower", range: [0, 0.75]}
  early_exit_no_ex_post: {exhibit: figure_6, section: "3.3.2", says: "still high", range: [0.75, 1.25]}
  structural_fit: {exhibit: figure_5, section: "3.3.1", says: "a very good fit", range: [0, 0.05]}

# Not from the paper, which draws size and exit by age but does not print them. These are what `read_profiles` makes of
# the US Census Bureau's Business Dynamics Statistics by firm age (2021 release). Figures 5 and 6 draw them beside the
# printed economy, and nothing is fitted to them.
public_profiles:
  source: Business Dynamics Statistics, 1997-2021
  columns: [first_age, last_age, mean_size, exit_rate]
  rows:
    - [0, 0, 5.506, .nan]
    - [1, 1, 7.109, 0.1895]
    - [2, 2, 7.971, 0.1363]
    - [3, 3, 8.748, 0.1167]
    - [4, 4, 9.433, 0.1038]
    - [5, 5, 10.087, 0.0954]
    - [6, 10, 11.770, 0.0783]
    - [11, 15, 14.928, 0.0626]
    - [16, 20, 18.471, 0.0547]

conclusion: >-
  Among US employers, differences fixed before birth explain 85% of the variance of log size at birth and 47% at age
  19. Selection raises productivity by nearly a quarter, almost all of it at entry.

exhibits:
  table_1: {shows: "estimates of the size process", needs: confidential data}
  table_2: {shows: "parameters of the structural model", needs: confidential data}
  figure_1: {shows: "dispersion and persistence of size", needs: confidential data, closest: published}
  figure_2: {shows: "autocovariances, process against data", needs: confidential data}
  figure_3: {shows: "the ex-ante share of size", needs: published numbers}
  figure_4: {shows: "the ex-ante share of growth", needs: published numbers}
  figure_5: {shows: "the structural model against its targets", needs: confidential data, closest: published}
  figure_6: {shows: "exit rates by age", needs: published numbers}
  figure_7: {shows: "output and the entry cost", needs: published numbers}
  figure_8: {shows: "the use of labour and the entry cost", needs: published numbers}
  simple_cases: {shows: "the simple cases", needs: simulation}
