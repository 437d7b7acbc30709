- name: ordinary mail stays with the mailroom
  document: { id: MAIL-1, fileType: Mailroom, owner: nowak, fields: { Recipient: vogel, Confidential: false } }
  expect: { rights: [jobuser, Poststelle, nowak] }

- name: confidential mail is for the recipient and management, whatever else was granted
  document:
    {
      id: MAIL-2,
      fileType: Mailroom,
      owner: nowak,
      fields: { Recipient: vogel, Confidential: true, AdditionalRights: hansen },
    }
  expect: { rights: [jobuser, vogel, Management] }

- name: confidential mail without a recipient gets no rights
  document: { id: MAIL-3, fileType: Mailroom, fields: { Confidential: true } }
  expect: { error: exception }
