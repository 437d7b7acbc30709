- name: controlling sees a project's invoice from 5,000 up
  document:
    id: INV-1
    fileType: Invoice
    fields: { Principal: "1000", CostCenter: "4711", Category: Material, TotalAmount: 5000 }
  expect: { can: [schröder] }
