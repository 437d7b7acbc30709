Array.prototype.without = function (others) {
  return this.filter(function (item) {
    return util.searchInArray(others, item) < 0;
  });
};

DocFile.prototype.textOf = function (field) {
  return this.hasField(field) ? String(this.getFieldValue(field)) : "";
};

function usersAt(site) {
  var logins = [];
  var users = context.getSystemUsers();
  for (user = users.first(); user; user = users.next()) {
    if (user.getAttribute("$Site").contains(site)) logins.push(user.login);
  }
  return logins;
}
