- name: the logins in the field get access
  document: { id: PO-1, fileType: Procurement, fields: { AdditionalRights: "Schröder\nnowak" } }
  expect: { rights: [jobuser, Einkauf, schröder, nowak] }

- name: a profile or an unknown name in the field gets none
  document: { id: PO-2, fileType: Procurement, fields: { AdditionalRights: "Management\nnobody" } }
  expect: { rights: [jobuser, Einkauf] }
