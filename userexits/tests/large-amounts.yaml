- name: the superior sees an order from 10,000 up
  document: { id: PO-1, fileType: Procurement, fields: { TotalAmount: 10000, Requester: hansen } }
  expect: { rights: [jobuser, Einkauf, keller] }

- name: and not below
  document: { id: PO-2, fileType: Procurement, fields: { TotalAmount: 9999.99, Requester: hansen } }
  expect: { rights: [jobuser, Einkauf] }

- name: a large invoice at the end of the year goes to audit too
  now: 2026-12-21
  document: { id: INV-1, fileType: Invoice, fields: { Principal: "1000", TotalAmount: 30000, Requester: vogel } }
  expect: { rights: [jobuser, Accounting_1000, Audit, brandt] }
