// For the DOCUMENTS server: asks gacl-host for a file's rights and stores them. On any failure the old rights stay.
// NOT TRIED ON A REAL SERVER. It is written from the vendor's public manuals; test it on a copy first.
//
// Import it into the script that runs when a file is saved or forwarded, and call there:
//   if (!updateRights(context.file, ["keller"])) return -1;

var GACL_URL = "https://gacl.example.com";
var GACL_TOKEN = "the value of GACL_TOKEN";
// Every field that your rules and exits read. Leave out one that an exit revokes by, and access is too wide.
var GACL_FIELDS = [
  "Principal",
  "CostCenter",
  "TotalAmount",
  "Requester",
  "AdditionalRights",
  "Confidential",
  "Recipient",
];
var GACL_RIGHTS_FIELDS = ["Rights", "RightsInitial", "RightsWorkflow"];

function askGacl(file, forwardTo) {
  var fields = {};
  GACL_FIELDS.concat(GACL_RIGHTS_FIELDS).forEach(function (name) {
    if (file.hasField(name)) fields[name] = file[name];
  });
  var owner = file.getFileOwner();
  var body = JSON.stringify({
    id: file.getid(),
    fileType: file.getAutoText("fileType"),
    owner: owner ? owner.login : "",
    currentUser: context.currentUser,
    forwardTo: forwardTo,
    fields: fields,
  });

  var request = new XMLHTTPRequest();
  request.open("POST", GACL_URL + "/v1/rights", false);
  request.addRequestHeader("Content-Type", "application/json");
  request.addRequestHeader("Authorization", "Bearer " + GACL_TOKEN);
  request.send(body);
  if (Number(request.status) !== 200) throw new Error("HTTP " + request.status + ": " + request.response);
  return JSON.parse(request.response).fields;
}

/** Returns whether the file now has its new rights. If not, context.errorMessage says why. */
function updateRights(file, forwardTo) {
  var rights;
  try {
    rights = askGacl(file, forwardTo);
    GACL_RIGHTS_FIELDS.forEach(function (name) {
      if (typeof rights[name] !== "string") throw new Error("The answer has no " + name + ".");
    });
    GACL_RIGHTS_FIELDS.forEach(function (name) {
      file[name] = rights[name];
    });
    if (!file.sync()) throw new Error(file.getLastError());
    return true;
  } catch (error) {
    context.errorMessage = "The rights of " + file.getid() + " were not updated. " + error;
    util.out(context.errorMessage);
    return false;
  }
}
