- name: a large invoice goes to the second approvers
  document: { id: INV-1, fileType: Invoice, fields: { Principal: "1000", TotalAmount: 5000 } }
  expect: { rights: [Approver_1000] }

- name: a small one does not
  document: { id: INV-2, fileType: Invoice, fields: { Principal: "1000", TotalAmount: 4999 } }
  expect: { rights: [] }

- name: nor does one of a tenant who has none
  document: { id: INV-3, fileType: Invoice, fields: { Principal: "2000", TotalAmount: 9000 } }
  expect: { rights: [] }
