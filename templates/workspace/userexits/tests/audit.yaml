# "rights" is the whole list, in any order, so a name too many fails as a missing one does.
- name: large invoices go to audit
  document:
    id: INV-1
    fileType: Invoice
    fields: { Principal: "1000", TotalAmount: 9000 }
  expect:
    rights: [jobuser, Accounting_1000, Audit]
