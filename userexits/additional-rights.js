// Whoever is named in the field "AdditionalRights" may open the document, for as long as the name stands there.
// A classic script, as DOCUMENTS runs it.
RightsGACL.prototype.ue_AfterCreateGACLString = function () {
  if (!this.DocFile.hasField("AdditionalRights")) return;

  for (const name of this.DocFile.getFieldValue("AdditionalRights", "Array")) {
    const user = context.findSystemUser(name);
    if (user instanceof SystemUser) {
      this.GACL += user.login + this.LineBreak;
    } else {
      this.Log += `AdditionalRights: "${name}" is no login, and is passed over${this.LineBreak}`;
    }
  }
};
