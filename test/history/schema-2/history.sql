CREATE TABLE public.gacl_authors (
    hash text NOT NULL,
    author text NOT NULL,
    at bigint NOT NULL,
    reason text
);
CREATE TABLE public.gacl_changes (
    id integer NOT NULL,
    at bigint NOT NULL,
    revision integer NOT NULL,
    author text NOT NULL,
    changes text NOT NULL,
    reason text,
    resumed integer
);
CREATE TABLE public.gacl_clock_readings (
    at bigint NOT NULL,
    clock bigint NOT NULL
);
CREATE TABLE public.gacl_decisions (
    state bigint NOT NULL,
    number integer NOT NULL,
    at bigint NOT NULL,
    revision integer NOT NULL,
    ahead bigint NOT NULL
);
CREATE TABLE public.gacl_documents (
    id integer NOT NULL,
    name text NOT NULL,
    state bigint NOT NULL,
    hash text NOT NULL,
    decisions integer NOT NULL,
    at bigint NOT NULL,
    list text,
    failed integer
);
CREATE TABLE public.gacl_erasures (
    id integer NOT NULL,
    at bigint NOT NULL,
    revision text NOT NULL,
    decisions integer NOT NULL
);
CREATE TABLE public.gacl_files (
    hash text NOT NULL,
    base text NOT NULL,
    depth integer NOT NULL,
    data bytea NOT NULL
);
CREATE TABLE public.gacl_grants (
    name text NOT NULL,
    document integer NOT NULL,
    number integer NOT NULL,
    since bigint NOT NULL,
    until bigint NOT NULL
);
CREATE TABLE public.gacl_leaps (
    until bigint NOT NULL,
    since bigint NOT NULL
);
CREATE TABLE public.gacl_lists (
    document integer NOT NULL,
    number integer NOT NULL,
    since bigint NOT NULL,
    list text NOT NULL
);
CREATE TABLE public.gacl_meta (
    name text NOT NULL,
    value bigint NOT NULL
);
CREATE TABLE public.gacl_revisions (
    id integer NOT NULL,
    revision text NOT NULL,
    files text NOT NULL
);
CREATE TABLE public.gacl_states (
    id bigint NOT NULL,
    document integer NOT NULL,
    body bytea NOT NULL
);
INSERT INTO public.gacl_changes VALUES (1, 1798144452529, 1, '', '[{"file":"gacl.config.json","change":"added","added":[],"removed":[],"more":0},{"file":"userexits/limit.js","change":"added","added":[],"removed":[],"more":0},{"file":"directory.json","change":"added","added":[],"removed":[],"more":0},{"file":"rights.csv","change":"added","added":[],"removed":[],"more":0}]', NULL, 0);
INSERT INTO public.gacl_changes VALUES (2, 1798144454313, 2, 'brandt', '[{"file":"rights.csv","change":"changed","added":["Principal: 1000; Grant: Management"],"removed":["Principal: 1000; Grant: AP_1000"],"more":0}]', 'Ticket 7', 0);
INSERT INTO public.gacl_decisions VALUES (1, 1, 1798144453377, 1, -90);
INSERT INTO public.gacl_decisions VALUES (2, 1, 1798144453554, 1, -104);
INSERT INTO public.gacl_decisions VALUES (4, 2, 1798144455005, 2, -27);
INSERT INTO public.gacl_documents VALUES (2, 'INV-2', 2, 'z1g/OuIKFp1k84XHrc7RLZ', 1, 1798144453554, NULL, 1);
INSERT INTO public.gacl_documents VALUES (1, 'INV-1', 4, 'ehshuHugVPntThxUEhfH9e', 2, 1798144455005, 'Management', 0);
INSERT INTO public.gacl_erasures VALUES (3, 1798144455609, '54706c2f56d1c6dc', 1);
INSERT INTO public.gacl_files VALUES ('6825ef0c9dc5f553b1b31a325cbcb03813c436defa7053a0de4cef9369f60bf6', '', 0, '\x3d8b310a80300c00f7bea26496ba3b0a7ec2b5068dd446925614f1ef5215c7bbe34e632d245ab0e788d058e8b2f08a758b1228425532ee94b4b4ac282f3c7e20419f588ed27e70b3f2374a0ef88c42e394d479ddc05ce606');
INSERT INTO public.gacl_files VALUES ('d6822ff978d1724e628a5fb683312634ec9d2c5b13c7fe5c18079ba926edee36', '', 0, '\x15c9b10ac2301000d03d5f71646a9790bd0429155d1c44574142b83407e512ae1744c47f17dffa6eb416ddcff372714daa567d37741d9f73569445302afef3ae42bc4280dc3929558661848f01a00c8316daddb1a6136de8ae429ca8c50d4208600f76042d525f60b93ebaf7de2b7264b593f94ee607');
INSERT INTO public.gacl_files VALUES ('a149a8e435671eda4eb7642a83f24f047468b4cb2d9f3ea36ff45a259de69bb5', '', 0, '\x9d944d4f833018c7ef7c8aa6f1384c8746939d9c9e8c6e59dcd11853e001eb4a4bda428ccbbe9937bf98a102652fb0e985c3f3f2eff3ff3da56b0f215c68501a4fd0b38710426bfb4508739932812708bfcb10dbe066d453112a2a6283474d22614a9b39cda04a2e69c804b824a72e77bbd3081965bc4ae8f0063e689673388f64e60a722513c6c18d6ba3332a680a190883ebe04bdb4139a37ab7e1ee0d1226dae261772be01cd4b119ee452959e47c2284a779ae6459c1dd9b4a17392826d5217a34056176d44b9902ef6a73a9407c1eb01b6a10510577ed8a1325b3eaa4800457fe38f003d2952a84f9851e90e0da27639f5c36ba1ba76b8c626161aced8ef4d99219bbca07b63de0239450a95e3452c390b70df6301e007a08daecfbcb6eee9f90c67d909af469ceea4db9d51b6a0a6d17cf65b482f8efae870f6c6c1f935dbc8e0921a7a1acefe8f6005eddb57f403b94a87ff46911b3ee15efbb4d4f9032695dcca58a8709b7da8bd7a035d25bd4427458a8aa5e8cc9fefb619d799b1f');
INSERT INTO public.gacl_files VALUES ('67a9257bfbce08b184f17f10ca7fe474c2c307e1ec5e1122e0469f430c6ece45', '', 0, '\x4d8c318ec23010456bfb1853ed4a2e0cdaca5d9a95901629a2a140089978124c269e6862022ce266745c6c0b5844f7df7bd2bf80c4669787ef8814067097278383c563188829e6e8e9a5664f367064696be2e32b2dffc5d5402f9cb1ca18c0add6063a7ffac1d4e41db82f6bad8180e95c0ad6f1042e1d880c60d7e773295c47c201dc0a8a4388190c14e5666aad85f555ef79abf4567c0a59a9b94fbec10e53d62d12a128354b23c70a55d1f7c223caa0476e90d49b20164cbfea83b86a317cbe95f9fdf67829cacdc45aabff00');
INSERT INTO public.gacl_files VALUES ('da8eebb8a92d333eb39bff953a2b0ef79bc1815ff913971968d2d4e4e328ba52', '', 0, '\x758e4d4ec3400c46f7398535ea92a0494020251b7e56088a2a7a00e4344eb0f078a2994984381b3b2e86525ac202967ef6f73e3701b54d15a030468a70fb421d6b0d1d879840d1116cb161a51a048fe4661faa811cb2406caee80ddd2074baf32e7b25110a15c471a0c03e4073b8c69e3445987c4f7202e203e97b0dd844d2045df00e4a5b5ee445999716464d2c33b8cc6d91dbf31a565b4e04e69e494c0d0f3491803933d9de571dedebcf8fb9fe1f6fb1780f203b047e04dfdf669be03b1682ebb1e554c1ea897af60ae6d187d62cdbcd7369ad5de661087ea2102b1830ccfd6b54ecc9912eca3fd09d4e9e77f4db5bccde2f');
INSERT INTO public.gacl_files VALUES ('516a314258fad4f1fc06378de46293b09c8390e033899abe56121fc54c8bfd8f', '', 0, '\x0b28cacc4bce2c48ccb1762f4acc2be132343030b0760c8807d15c00');
INSERT INTO public.gacl_files VALUES ('128c76e8545a3a96a71c77c8c46351e67c88cb2ae7e87e452941e1b46e5e7d2c', '', 0, '\x0b28cacc4bce2c48ccb15230343030b056702f4acc2bb152700c8807f1b900');
INSERT INTO public.gacl_files VALUES ('f9bde7aef45b85671362243bde862a9ed60dc7a024476743803b652e2be2a62f', '', 0, '\x0b28cacc4bce2c48ccb1762f4acc2be132343030b0f64dcc4b4c4fcd4dcd2be10200');
INSERT INTO public.gacl_files VALUES ('426083de9c1265177bb2ca8584cfc5f7272def03f810fdbafcdb43874197a54c', '', 0, '\x0b28cacc4bce2c48ccb15230343030b056702f4acc2bb152f04dcc4b4c4fcd4dcd2be10200');
INSERT INTO public.gacl_grants VALUES ('ap_1000', 1, 1, 1798144453377, 1798144455005);
INSERT INTO public.gacl_grants VALUES ('management', 1, 2, 1798144455005, 9007199254740991);
INSERT INTO public.gacl_lists VALUES (1, 1, 1798144453377, 'AP_1000');
INSERT INTO public.gacl_lists VALUES (1, 2, 1798144455005, 'Management');
INSERT INTO public.gacl_meta VALUES ('schema', 2);
INSERT INTO public.gacl_meta VALUES ('changesChecked', 1);
INSERT INTO public.gacl_meta VALUES ('masked:IBAN', 1);
INSERT INTO public.gacl_meta VALUES ('claim', 2);
INSERT INTO public.gacl_meta VALUES ('lastTried', 1798144454671);
INSERT INTO public.gacl_meta VALUES ('document', 3);
INSERT INTO public.gacl_meta VALUES ('state', 4);
INSERT INTO public.gacl_meta VALUES ('unindexedState', 0);
INSERT INTO public.gacl_meta VALUES ('claimConfirmed', 0);
INSERT INTO public.gacl_meta VALUES ('latestTime', 1798144455609);
INSERT INTO public.gacl_meta VALUES ('erasure', 3);
INSERT INTO public.gacl_meta VALUES ('scrubbedErasure', 3);
INSERT INTO public.gacl_revisions VALUES (1, 'e31ac464f69a8583', '[{"name":"gacl.config.json","role":"config","hash":"6825ef0c9dc5f553b1b31a325cbcb03813c436defa7053a0de4cef9369f60bf6"},{"name":"userexits/limit.js","role":"exit","hash":"d6822ff978d1724e628a5fb683312634ec9d2c5b13c7fe5c18079ba926edee36"},{"name":"directory.json","role":"directory","hash":"a149a8e435671eda4eb7642a83f24f047468b4cb2d9f3ea36ff45a259de69bb5"},{"name":"directory.json","role":"people","hash":"67a9257bfbce08b184f17f10ca7fe474c2c307e1ec5e1122e0469f430c6ece45"},{"name":"directory.json","role":"rows","hash":"da8eebb8a92d333eb39bff953a2b0ef79bc1815ff913971968d2d4e4e328ba52"},{"name":"rights.csv","role":"rules","hash":"516a314258fad4f1fc06378de46293b09c8390e033899abe56121fc54c8bfd8f"},{"name":"rights.csv","role":"rows","hash":"128c76e8545a3a96a71c77c8c46351e67c88cb2ae7e87e452941e1b46e5e7d2c"}]');
INSERT INTO public.gacl_revisions VALUES (2, '54706c2f56d1c6dc', '[{"name":"gacl.config.json","role":"config","hash":"6825ef0c9dc5f553b1b31a325cbcb03813c436defa7053a0de4cef9369f60bf6"},{"name":"userexits/limit.js","role":"exit","hash":"d6822ff978d1724e628a5fb683312634ec9d2c5b13c7fe5c18079ba926edee36"},{"name":"directory.json","role":"directory","hash":"a149a8e435671eda4eb7642a83f24f047468b4cb2d9f3ea36ff45a259de69bb5"},{"name":"directory.json","role":"people","hash":"67a9257bfbce08b184f17f10ca7fe474c2c307e1ec5e1122e0469f430c6ece45"},{"name":"directory.json","role":"rows","hash":"da8eebb8a92d333eb39bff953a2b0ef79bc1815ff913971968d2d4e4e328ba52"},{"name":"rights.csv","role":"rules","hash":"f9bde7aef45b85671362243bde862a9ed60dc7a024476743803b652e2be2a62f"},{"name":"rights.csv","role":"rows","hash":"426083de9c1265177bb2ca8584cfc5f7272def03f810fdbafcdb43874197a54c"}]');
INSERT INTO public.gacl_states VALUES (1, 1, '\x75903f6bc33014c4bfcbcd6a713abe2dddbc84504a3b24a6084b491f9625a33f0ec5e8bb17c9f654ba897bc7fd4eb740b93e8dda46d0025620b4a78fa703046e6cf4fbcfa48b6467c7bdaea2362a14efd9b3ed7992068443d33410685f8f27904dc6e42ce07548e66fac1b40d1275d007bd61bdfbf6300e1eaaff678fe2a79e50981f5d45a8e5c51ff393e9d1f6ec63d404016904a6905ba604b43570a8d6eae6a27a06df4ac03e8b2c0cab1fc72b70a0c6ccb12937765040804977cbfb9e3ba894ff5222308bef67feec34c2fc85daeb0d90d3bec21bd657b2fb44ec0b8fbd6729461f5acd375f917');
INSERT INTO public.gacl_states VALUES (2, 2, '\x658eb10a02311005ffe5d551c29569ac6dc442ac6c42b277ace6768f2427ca917f97889dedf098791ba2867526a9701b38c2e178baee06188c9ce8f25ea823792a07fa424ab1f4ed39b3045e7c82c301ad19642a6bfaf7e8036ef4a99041d2090e30a09c35774bd0d803f40ab4545681c14ca5f8a953d1db6aadb595c44bfd5d8243e299ebfe5e609058086e68ad7d00');
INSERT INTO public.gacl_states VALUES (4, 1, '\x7d50414ec33010fccb9c0d4a39fa073d801042706873b0e26d58c55d476b27158afc7764970a24248ebb333b333b1b7c1c96334986ddc01e16fba7b7bb1d0c4e1ce8f573a6ba9235f2406d49c1a7ca7d569681671760b1ebba0ea51828a525fc958a136cd685aae8edfe85c78f9c6071d4a33c3a7123d5187582c115dd0b676e0eff90dea34ea7102fb0403170de93873de047137d4d768e6b037a0392ac4c09f6b041dcb9bef88b6d30b1d426668db50418a4b8e8f07d90af9de8d2109761a1ed97fb21adf601a52fcd6f8dd3cdefe25458c66ad81b8438b6ace50b');
ALTER TABLE ONLY public.gacl_authors
    ADD CONSTRAINT gacl_authors_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.gacl_changes
    ADD CONSTRAINT gacl_changes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.gacl_clock_readings
    ADD CONSTRAINT gacl_clock_readings_pkey PRIMARY KEY (at);
ALTER TABLE ONLY public.gacl_decisions
    ADD CONSTRAINT gacl_decisions_pkey PRIMARY KEY (state, number);
ALTER TABLE ONLY public.gacl_documents
    ADD CONSTRAINT gacl_documents_name_key UNIQUE (name);
ALTER TABLE ONLY public.gacl_documents
    ADD CONSTRAINT gacl_documents_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.gacl_erasures
    ADD CONSTRAINT gacl_erasures_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.gacl_files
    ADD CONSTRAINT gacl_files_pkey PRIMARY KEY (hash);
ALTER TABLE ONLY public.gacl_grants
    ADD CONSTRAINT gacl_grants_pkey PRIMARY KEY (name, document, number);
ALTER TABLE ONLY public.gacl_leaps
    ADD CONSTRAINT gacl_leaps_pkey PRIMARY KEY (until);
ALTER TABLE ONLY public.gacl_lists
    ADD CONSTRAINT gacl_lists_pkey PRIMARY KEY (document, number);
ALTER TABLE ONLY public.gacl_meta
    ADD CONSTRAINT gacl_meta_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.gacl_revisions
    ADD CONSTRAINT gacl_revisions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.gacl_revisions
    ADD CONSTRAINT gacl_revisions_revision_key UNIQUE (revision);
ALTER TABLE ONLY public.gacl_states
    ADD CONSTRAINT gacl_states_pkey PRIMARY KEY (id);
CREATE INDEX gacl_changes_at ON public.gacl_changes USING btree (at);
CREATE INDEX gacl_documents_failing ON public.gacl_documents USING btree (id) WHERE (COALESCE(failed, 1) = 1);
CREATE INDEX gacl_states_document ON public.gacl_states USING btree (document, id);
