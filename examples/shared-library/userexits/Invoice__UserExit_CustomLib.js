// A library as it grows in a DOCUMENTS installation: the exits of several classes and global helpers in one script.
// Only the RightsGACL exit runs here. The others load, and are left alone.
//#import "Company_Helpers"

context.enableModules();
var sites = require("company.Sites");

Gentable.prototype.ue_BeforeSave = function () {
  var order = new SqlObject();
  order.select("orders", this.DocFile.OrderNumber);
};

QuantityObject.prototype.ue_AfterCalculation = function () {
  context.file.sync();
};

RightsGACL.prototype.ue_AfterCreateGACLString = function () {
  var site = sites.ofCostCenter(this.DocFile.textOf("CostCenter"));
  if (site === null) return;

  var colleagues = usersAt(site).without(this.GACL.split("\r\n"));
  this.GACL = util.makeGACLValue(this.GACL, colleagues);
  util.out(colleagues.length + " more from " + site);
};
