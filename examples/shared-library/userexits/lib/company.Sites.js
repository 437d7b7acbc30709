var SITES = { 47: "Lübeck", 31: "Kiel" };

exports.ofCostCenter = function (costCenter) {
  return SITES[costCenter.substring(0, 2)] || null;
};
