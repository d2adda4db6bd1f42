CREATE FUNCTION append_only() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'this table is append-only'; END $$;
CREATE TABLE alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE documents (
    digest text NOT NULL,
    packed bytea NOT NULL
);
CREATE TABLE head (
    id bigint NOT NULL,
    seq bigint NOT NULL,
    hash text NOT NULL,
    at_ms bigint NOT NULL,
    inputs text NOT NULL
);
CREATE TABLE log (
    seq bigint NOT NULL,
    at_ms bigint NOT NULL,
    body text NOT NULL,
    hash text NOT NULL
);
CREATE TABLE plans (
    seq bigint NOT NULL,
    train text NOT NULL,
    rank bigint NOT NULL,
    first_day bigint NOT NULL,
    mask text NOT NULL,
    from_ms bigint NOT NULL,
    until_ms bigint NOT NULL,
    standing bigint NOT NULL,
    departure_ms bigint NOT NULL,
    areas text NOT NULL,
    manual_routes bigint NOT NULL,
    document text NOT NULL,
    reasons text NOT NULL
);
CREATE TABLE policies (
    seq bigint NOT NULL,
    document text NOT NULL
);
CREATE TABLE records (
    since bigint NOT NULL,
    kind text NOT NULL,
    key text NOT NULL,
    until bigint NOT NULL,
    owner text NOT NULL,
    is_own boolean NOT NULL,
    content text NOT NULL
);
CREATE TABLE rejections (
    train text NOT NULL,
    seq bigint NOT NULL,
    document text NOT NULL,
    reasons text NOT NULL
);
CREATE TABLE statuses (
    seq bigint NOT NULL,
    version bigint NOT NULL,
    status text NOT NULL
);
CREATE TABLE versions (
    number bigint NOT NULL,
    owner text NOT NULL,
    is_restriction boolean NOT NULL,
    from_ms bigint NOT NULL,
    until_ms bigint NOT NULL,
    digest text NOT NULL,
    objects bigint NOT NULL
);
INSERT INTO alembic_version VALUES ('0001');
INSERT INTO documents VALUES ('9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc', '\x78015d8fd10ac2300c45ff258fb22fd89b8adfe0c318232b719675ada62d658cfdbb690682be34f426f7e46683503c71847683423141dbc1f9040ddceba76f80f0102f55bcd6e756957e6f60c1756019636bd45702cfb17a223932c9065fa92fa60771e52a4ada213d898b8d042d384c7591d0bea6615c07e3306aa668278fee97a339ff3884ecac9204a56e52ff884e176d30d32afb3c2e24376826f2e6184a8c6696e6510590bd7d6789d7753071c82f71f8bc8c7246dfeffbfe01fbfa6895');
INSERT INTO documents VALUES ('3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558', '\x78016d92c16ec3201044ef7cc596b31ba93d46e9a1fd118be075828a59baac935a55febd60e22a96cb959d9d990717e4e428c08b524684dd71140461e3c2ae778cad358227e2690f963a6c800202f5f0a3df7503fa43df36b2c185d68e7cc1964de7c6b4078fe124e706222527ee92b7308da183316ec4e6db639ba2b12e9cb232a114b7ba603d6c3f773286807e1371301304123031fa6923fa3f5a0dd4d13534b0d62be20e190a0cf8815c1b0ea537dc94eab07719870bcf35c9be80dbe69a83384c4a5976825c70476fa4271e14e49368648ba0e58c1050aec49f9024831f304803afbb173dcf9dd147d0492882c9f5c05338e568cbae3ac4f83596acf50da34929d3476e67991ba2cf49ee97152b1cdeeeb99745ed9df743de5a704eb118fcd58687adffb4ef9d2c86ab1f05c769a6bac24257e4954bad51b84ae1f6f4061a3ddafc53ad06e2a566d1b5694a9959ca0f9229a73c34fbe648f1f1fad18f2286955df937f511ada7849dfa056ae11eab');
INSERT INTO documents VALUES ('af70ec72f77b8653f0202cbe117b390569dc8cb442bb90548b5181b70e9d7914', '\x7801ab562a4b2d2acecccf53b25230d451502a2e4dcacd2c29494d01f295cc8c530ccc8c0c0c93932ccd0d0d138d8c928cd392139393924d8d92124d0cd2946a0167fd12ca');
INSERT INTO documents VALUES ('f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7', '\x7801ad554d6fe23014fc2bc867da75422934b752ad567beda1874555e48617b0489cc8764a59c47fdf7909a11bbed476b742153cd9ef63663c6f232cbd6aa70b2322e14aabcdbc1788bef85d1842e47b658b92be4dc866da206c8b0c5fe6b1f345b214d17423f40cc7acd259a22c0e28efad7ea93c39116d046256938b4be51c99395944bdada82f526d294e94a77961d7c830c1dd0c47fc023fc6b297e37759acc8c66eed3ce5b83815c1b0b77c12cf7de1ad4a7cd3336594a06422b67d315b1b95eba42e9dabb7d89544b3789923677023af25da4b125cb08a2fc779ec4211c9eb715fbc58b5e4b9dad068bbedef665ba97961dc87464b55e68e67335596b5c3c5b9880652a2d77684b832dad7d33df5eea478de623c5ba120838b43803d128f939a94995ad7b3013ce7110e83707825075772c8e8a94e2cb8456c45b46c2e4d450e8a51b6a23a3ee3ef8b0aff53ab19527a4ba8f431eb60fa9ef80e0df5416396350d410c0c1e902a0b6db8877ba49851a9acaf2c2b468e2229f14118222911d9930f8a36e2380353cf68404f62c2da63d1bcaa6c976cdc243ba8119cab816e170a5263f9992a7f218b3c8c5f206a4e8feb3f1c960c76258ffb676eba2fe082f4f7da7e9c34a5ff6273809a17d9cc95633c8240a2ef4f32c0edff370690ec1403e3e82c03a7593e4019f7bf86f209bb5200b3eb574f9a8c51b5de5ad07f3ef4f8955c00fd9330d7f37f1de6b0a33a4e76026684ff0966beff3598bb3ebe77e650b235d70fa905f6c7afdee813c0b62ffd9e5f7a91a68e7c9cc3154792ffba5e120ea29b21fc1227776fd1f05a3a2d30b611e71b672f55bd475eb5ea757146c6618bf38ab22c86adddca7a35ec2aecfca13030205e67716a49cf179e571edcacd95eef1673680767b6450320bb7f3894db0f19517883b31d7d612b9494e854d34cd46be2c08af6b52fecc1f1f935180c8ff7e0008fa2d9a25ecde1473b30507efb0744dfa132');
INSERT INTO documents VALUES ('cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619', '\x78017d925d4bc3301486ff4ac8a5d4b1168a50afd622e28d087a35919235591b97e6d4e4743ac6febb49b574666eb9cafb86f39c8f9c3ddd0a6325689ac5115db30a2dcd5ef71456efa2429a51033d0a1a51c99dc8678fc975315b38cd108d5cf9b78c8a8f5e769de0cede32d57b6b27ac53e0e0467267a0e9c5213ae2a261d566e45e05c04a81fd83d340cf472fe220bc13a6958882979562d60ea58c857110966840c2ba4eed2e50f324a42a866b306dd9085937e85e47669ace49db3a636da02ddd2d8be7fe4414619049e2e5f90ef222c87532809f7906fc29419cfa044e7369dcbf0dff49397cea0b0d1627633380bfc1536f4fcbfc96dcbd14cfc9094a6a57f5b017f74b721374c0be942815b0e3a5e8f546ff57d3047a28481a8094d03536ce1ca79dcc63e2877d79b926a6615255cc0458940aa5ae8fb87ec7de0edf34c8f964');
INSERT INTO documents VALUES ('a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809', '\x7801ad945f6fd33014c5dffb292cbff429ad9dbfced474b4d39010a2423084b437dbb9018b26a96c87ad7c7a6e125aba75544810458a6cd9bee7fc8e6f16d78ff5967c07eb4cdb14533e6353028d6e4bd37c29a69fee5e07627abd9c2c9c07b038f77e2b9be372ca293165413fac097f15f230095814b084126fa569c6794a7eb40d14f4b6b3ed0ee66bb05bd3d0e584904529f78e54c63a5fd0d3ddb574df0acaf1618cf51f4ee7c306259d71c49b1abc545b3cd4ed7a4d0465d80eeba934ca4359b24cc4551a29a63291e60a12a98566a04254db54563a6f3bed3b8b0770114782473c15202483ac0a25d3619a27511c435a094a2aa9bd2b685e89304fa338973c2d194b6522a258024f844ab350eb5ec1167061a592bce261c52255c622d199e442a465958549162b217e599116e4c0ee33384f7f138d7b8d253ca2348a4178bb2f28cbae18c377a086dc1c688f6911db761e3dac66f7c16ab6a1a4849db4a3afe316f2208d7f671a5c89e2181dc61f41b74d398edd0ea07c5b7f2d68826e0f31175476beada5377a14fc52d94db09eadfeb92c867ca1ee62de931ad23f22bbc5044f900db1be802cbd6248b381874d572bb0e375e47f80884ed0cd06a13fa3389ef2f7142fdb39c7d8170d6ece39f221f1a7f1a1d35ec8697cd800ad357e7fd7771c2fe89b1b82fdf764361c9c4708f918b5b884fc5c23ca4389f7cfd9f0ffcbe610f5627eb885fdcf6639f9096079668c');
INSERT INTO documents VALUES ('8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea', '\x7801ad94516fd3301485dffb2b2cbff429ad9d388933351d1d1a2f880ac100696f37c93544b44e653bb0f1eb7793d26e6c2bd204525e6c5dfb9cf31d2b8bf39bed86fd40e7dbce965339135386b6ee9ad67e2da79faede447a7abe9c2c7c4074b4f77e03f638ce25676d53f20f172c7915cb388d44128994b3e0a0b5fb7dce7e75164b7ed9bb6e87f3cf2d5a0b7c39616cd1c0ad67a6753e94fce1e92df8ef259752483e1f072bf0ad67a1dd62806a4397f9dde08549e0ccf5240459ad4ca26351d44a6085a88b3c570898ab2c314063ad350e7c707d1d7a473748ad122d139969d420303731883ace8a34510a33a3393350075ff2c2e8b8c8125580cc1a21324875a20065aaab2c8feb7a70b0411a34555a18191b91548dd2699d83d43a6b4c1ea7b9aab4fe9d051cc208ed0bfac0ef51aac1638337648d5303c1dd965ce83321e81b7111308f75a09a98ebfa401956b3eb68355b73d6e00edc3ed7f108fb096d78d75a9a2473828feb8f5877b6d9affd0eb179bbfd56f294d21efa2df9166c0f9bbddbe734d7d1c56cf5cf9a92529d105dcc074663f1475897d4dd0358f10958d999502760916932be26b88f688d675e40eb2fce9fe21a14a3d74f79c9b1d63f5529d4d0d9f31dbd48950449f4fa7154f91fa31e4a5acc0f2f67f8332c2777a7f84b95');
INSERT INTO documents VALUES ('c314ee4a876210dc90ffb7c4c61ce625b869f1cf3f7a66a8b456ca2d141a8fc2', '\x7801a5944b8bdb301485f7f32b84365939916c4b96439c69669842290d85b6146627ebd18afa1124b99de9afefb5f3e8904ea694821792b857e7dcef08afae1fda067d373eb8beab66744e66c874aad7aefb52cd3e7d7c9d88d9f5fa6a15a2311ecede37b23b95638a91d3157e738bd8ab94a62c2159421846d14bd7edcf31fad977a6c27783ef776671637ce33abcbe4268a5e56340d6f9102bfcb4bb95e15b05772fa6aa5a06175074ad89b26ee0a6b01b8d20d0f603886485608272cbf2926bc1ad4d55a6382db33a2b492e3458ecac9721fa41c5c1c30554e499a019e5c208494c61534954ca4b96e5b9e1566064a58aa1c2a51569c9b3bc94946b42b86422cba5a14cd4bc48951a1d34060a6dcd4a4b534bb25ae782a9425221b8b645ca8abc16e2308af4464ec03e9b10f16f8cf9e8519b877168a01ffd23acc8928cdf840a6005a32244847c3f44986133bf4f36f32d46daeca43fcc756c413fa48bef5c0795608ee069ffc1a8bed3fb7dd819a3dfb65f2bcc60da63b6159643ec5b199dda1b7e4e769bdccc37ff2d4b61b0cbbaabc5486a4aff84ec0e127c822cbd808c2f53760119f806ef5be83c6336f5fc03b333f3adec06d95c22362a26b77f229bf2dd27734a0aac8dc93d9fd499ea5fa3024dd0bd3f9f96f2253dbc8893ee8b2fe465dd6354abc5f1158d7f88f5d52f89bb4e7b');
INSERT INTO documents VALUES ('a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930', '\x7801a5945d6bdb301486eff32b846e72e544b22d590e76bab47430c642611b83dec9fad8c4123b48f2d6eed7efd8f958699b4019f84212e7e87dcff30a57570fdb0dfa657c705d5b4fe98c4c916955a75dfbbd9e7efdf23e11d3abe5a40ad1180f67771bd99eca31c5c8e91a7fb841ec5d4a5396902c210ca3e8a56bf7e718fde95a53e3dbde773b33bf367ee35abc9c205469f91890753ec41a3feddecaf0b386bbe7635523830b28baad89b2d9c04d61371841a0ed7b10c90ac104e596e525d7825b9baa4c715a664d56925c68b0d85a2f43f4bd8abd870ba8c8334133ca85119298c2a692a894972ccb73c3adc0c84a15438d4b2bd29267792929d78470c944964b43996878912a3538d81828b40d2b2d4d2dc91a9d0ba60a4985e0da16292bf24688c328d21b3902fb6642c4ff30e683476d1e86a1817ef48fb0220b327c232a80158c8a1011f25d1f6186d5ec3e59cdd61869b393fe30d7b105fd962e7e722d54823982c7fd67a3ba56eff761678cfeb8fd516306d31eb3adb1ec63b795d1a9bde1d764d7c9f56cf5dfb214063baf5bcd075263fa2764b790e01364e919647c91b233c8c037785f43e7336663cf1b985d36ff12da209adcbca43646bc0fe71416b81bc27b3dacb70a8326e8de3f1f98f2053d3c8a93eec5477259f79856353f3ea4e127b19cfc05d8214fc4');
INSERT INTO head VALUES (1, 14, 'b870d14726e9bd337c85c8320d3b38bb6bd5cb1a697765225aedc74742fabc63', 1735689610000, '{"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}');
INSERT INTO log VALUES (1, 1735689600000, '{"version": 1, "event": "policy", "by": "admin", "document": "9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc", "outdated": []}', 'be078546c3087d1fce40b6a79a6e1b5a45a0c00bca549e5a01c2d7e452aad735');
INSERT INTO log VALUES (2, 1735689601000, '{"version": 1, "event": "rules", "by": "admin", "document": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558", "outdated": []}', 'a8ef8dd4b176cde7bb2bb6df1af7379c4b4696e56368965f79a7c6d4457838bb');
INSERT INTO log VALUES (3, 1735689602000, '{"version": 1, "event": "delivery", "by": "west", "number": 1, "owner": "west", "is_restriction": false, "from_ms": 4891363200000, "until_ms": 4611686018427387904, "digest": "1e2acd010fc13aa4a73a8858b4d9f39b5047198508e4df9dfa3017909a69c931", "objects": 14, "stored": 39, "ended": 0, "change": "f86f2f02e2bff86f927e25eb2c0390055bbfe268a92a213b92894e865bdd527a", "status": "released", "outdated": []}', '026f00c7a2912d9617af554751b4ab4f5a3469a6bbb0858dca7edad35b5f8f3f');
INSERT INTO log VALUES (4, 1735689603000, '{"version": 1, "event": "delivery", "by": "east", "number": 2, "owner": "east", "is_restriction": false, "from_ms": 4891363200000, "until_ms": 4611686018427387904, "digest": "79a3ad750f05e362067dd6a34c2cba7cbb5829043b53cdb615f3050a938bf2b3", "objects": 26, "stored": 39, "ended": 0, "change": "b5272470f98ac0093a691867231de47b051e05c400eeae9025891a454e132d7a", "status": "released", "outdated": []}', '8703508fed31c3c3adb4422003388b75fbdbeacbde7c995dc01f0085a1a1e35a');
INSERT INTO log VALUES (5, 1735689604000, '{"version": 1, "event": "delivery", "by": "works", "number": 3, "owner": "works", "is_restriction": true, "from_ms": 4899139200000, "until_ms": 4899225600000, "digest": "587aa48afbccdc2f0593ee11865402d9c65fd9d03394112ff90d8b859243a145", "objects": 1, "stored": 1, "ended": 0, "change": "54c3d1cf76249967f9b3eea99f21d54f856b8427954fa20f4a4253b1f18c8c88", "status": "provisional", "outdated": []}', 'a7f7f0df1991ab993be46982b17a3d3d44bcf65128f8aa6c7c820849db588ed7');
INSERT INTO log VALUES (6, 1735689605000, '{"version": 1, "event": "delivery", "by": "west", "number": 4, "owner": "west", "is_restriction": false, "from_ms": 4904409600000, "until_ms": 4611686018427387904, "digest": "1000975492e04e817569ad135229910ba84446e4a7f5c452389c27f81b33cb28", "objects": 14, "stored": 6, "ended": 6, "change": "4f6b7a53d01124ca133d383fb784b218a3763eebdfe89d503e1ff97bf61845a7", "status": "released", "outdated": []}', 'f8a22c91e1278dfdf31e375d72f20ca8682ef390c313e063f232dedf89549f0b');
INSERT INTO log VALUES (7, 1735689606000, '{"version": 1, "event": "delivery", "by": "north", "number": 5, "owner": "north", "is_restriction": false, "from_ms": 4904409600000, "until_ms": 4611686018427387904, "digest": "d64c3e2a105cda8b76d05fb6054a99839e81ebb0f6b189dcb0c3109458994b34", "objects": 7, "stored": 7, "ended": 0, "change": "9e138ae85629d8bc1167c609955554c383edf31da02e987e707a571ca0073168", "status": "provisional", "outdated": []}', 'c2535063e3d27b7d3fee6706c4335b524dd8dffc2ee5647d8210e8f9c7174a61');
INSERT INTO log VALUES (8, 1735689607000, '{"version": 1, "event": "status", "by": "works", "number": 3, "status": "released", "outdated": []}', '0b4931bec479c6269c1f17d086123c54f1706e720af939d571bc7422039acc86');
INSERT INTO log VALUES (9, 1735689608000, '{"version": 1, "event": "timetable", "by": "planner", "revision": "spring 1", "document": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "outdated": []}', 'd8844112011de99a69e1863e9aa50811d8a144a4be668be6e47cfa02e62bc40b');
INSERT INTO log VALUES (10, 1735689609000, '{"version": 1, "event": "facts", "by": "planner", "document": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "outdated": []}', '02223c4b1414a119f7afd880b8f0a93fa94f096156e8da883e66265987dbc3c8');
INSERT INTO log VALUES (11, 1735689610000, '{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "RB 1", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}', '865a82615e84a545d2c8921e1acb5638ebbf857ca9f75d6fd8f7903b5cdcddec');
INSERT INTO log VALUES (12, 1735689610000, '{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "RB 3", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}', 'a61d874b493593f654a20f575dc77a267a15b7004e759fea424e5c3322200b34');
INSERT INTO log VALUES (13, 1735689610000, '{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "IC 5", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "c314ee4a876210dc90ffb7c4c61ce625b869f1cf3f7a66a8b456ca2d141a8fc2", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}', '16605e863d070220f642c2520bf1e1bf5f0fbcd74e4af597f180180fa2addf0a');
INSERT INTO log VALUES (14, 1735689610000, '{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "IC 5", "accepted": false, "reasons": [{"code": "does-not-fit", "message": "route B.A-B.N2 is marked automatic, but platform is false"}], "areas": ["West", "East"], "document": "a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": [13]}', 'b870d14726e9bd337c85c8320d3b38bb6bd5cb1a697765225aedc74742fabc63');
INSERT INTO plans VALUES (11, 'RB 1', 11, 775839, '111100011111', 4896828000000, 4897779480001, 1, 4896828000000, '
West
East
', 0, 'a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809', '[]');
INSERT INTO plans VALUES (12, 'RB 3', 12, 775839, '1101', 4896831600000, 4897091880001, 1, 4896831600000, '
West
East
', 5, '8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea', '[]');
INSERT INTO policies VALUES (1, '9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc');
INSERT INTO records VALUES (1, 'control_area', 'East', 4611686018427387904, 'west', false, '{"id":"East","version":"2"}');
INSERT INTO records VALUES (1, 'control_area', 'West', 4611686018427387904, 'west', true, '{"id":"West","name":"Aue box","version":"4"}');
INSERT INTO records VALUES (1, 'detector', 'A.Z', 4611686018427387904, 'west', true, '{"id":"A.Z","track":"A1","offset_mm":0}');
INSERT INTO records VALUES (1, 'detector', 'C.Z', 4611686018427387904, 'west', false, '{"id":"C.Z","track":"C1","offset_mm":800000}');
INSERT INTO records VALUES (1, 'operating_point', 'A', 4611686018427387904, 'west', true, '{"id":"A","name":"Aue","aliases":["8001"],"locations":[{"track":"A1","offset_mm":590000,"direction":"up","name":"1"}]}');
INSERT INTO records VALUES (1, 'operating_point', 'B', 4611686018427387904, 'west', false, '{"id":"B","name":"Born","locations":[{"track":"B1","offset_mm":590000},{"track":"B2","offset_mm":215000}]}');
INSERT INTO records VALUES (1, 'operating_point', 'C', 4611686018427387904, 'west', false, '{"id":"C","name":"Calm Süd","locations":[{"track":"C1","offset_mm":590000}]}');
INSERT INTO records VALUES (1, 'route', 'A.N-B.A', 4611686018427387904, 'west', true, '{"id":"A.N-B.A","path":[{"track":"A1","from_mm":750000,"to_mm":800000},{"track":"AB","from_mm":0,"to_mm":4500000}],"entry":"A.N","exit":"B.A","overlap":[{"track":"AB","from_mm":4500000,"to_mm":4700000}],"equipped":true,"control_area":"West"}');
INSERT INTO records VALUES (1, 'route', 'A.Z-A.N', 4611686018427387904, 'west', true, '{"id":"A.Z-A.N","path":[{"track":"A1","from_mm":0,"to_mm":750000}],"entry":"A.Z","exit":"A.N","overlap":[{"track":"A1","from_mm":750000,"to_mm":800000}],"equipped":true,"control_area":"West"}');
INSERT INTO records VALUES (1, 'route', 'B.A-B.N1', 4611686018427387904, 'west', false, '{"id":"B.A-B.N1","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B1","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N1","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (1, 'route', 'B.A-B.N2', 4611686018427387904, 'west', false, '{"id":"B.A-B.N2","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N2","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (1, 'route', 'B.N1-C.A', 4611686018427387904, 'west', false, '{"id":"B.N1-C.A","path":[{"track":"B1","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N1","exit":"C.A","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (1, 'route', 'B.N2-C.A', 4611686018427387904, 'west', false, '{"id":"B.N2-C.A","path":[{"track":"B2","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N2","exit":"C.A","equipped":false,"control_area":"East"}');
INSERT INTO records VALUES (1, 'route', 'C.A-C.Z', 4611686018427387904, 'west', false, '{"id":"C.A-C.Z","path":[{"track":"BC","from_mm":4500000,"to_mm":5000000},{"track":"C1","from_mm":0,"to_mm":800000}],"entry":"C.A","exit":"C.Z","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (1, 'signal', 'A.N', 4611686018427387904, 'west', true, '{"id":"A.N","name":"N","track":"A1","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (1, 'signal', 'B.A', 4611686018427387904, 'west', true, '{"id":"B.A","name":"A","track":"AB","offset_mm":4500000,"direction":"up"}');
INSERT INTO records VALUES (1, 'signal', 'B.Ls', 4611686018427387904, 'west', false, '{"id":"B.Ls","name":"Ls","track":"B2","offset_mm":50000,"direction":"down","kind":"shunting"}');
INSERT INTO records VALUES (1, 'signal', 'B.N1', 4611686018427387904, 'west', false, '{"id":"B.N1","name":"N1","track":"B1","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (1, 'signal', 'B.N2', 4611686018427387904, 'west', false, '{"id":"B.N2","name":"N2","track":"B2","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (1, 'signal', 'B.a', 4611686018427387904, 'west', true, '{"id":"B.a","name":"a","track":"AB","offset_mm":3500000,"direction":"up","kind":"distant"}');
INSERT INTO records VALUES (1, 'signal', 'C.A', 4611686018427387904, 'west', false, '{"id":"C.A","name":"A","track":"BC","offset_mm":4500000,"direction":"up"}');
INSERT INTO records VALUES (1, 'station_path', 'B/via 2', 4611686018427387904, 'west', false, '{"id":"via 2","operating_point":"B","path":[{"track":"AB","from_mm":2500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":2500000}],"stop":{"track":"B2","offset_mm":215000},"freight_stop":{"track":"B2","offset_mm":740000}}');
INSERT INTO records VALUES (1, 'switch', 'A.J', 4611686018427387904, 'west', true, '{"id":"A.J","kind":"joint","connections":[{"a":{"track":"A1","end":"end"},"b":{"track":"AB","end":"begin"}}]}');
INSERT INTO records VALUES (1, 'switch', 'B.W1', 4611686018427387904, 'west', false, '{"id":"B.W1","kind":"points","connections":[{"a":{"track":"AB","end":"end"},"b":{"track":"B1","end":"begin"},"position":"left"},{"a":{"track":"AB","end":"end"},"b":{"track":"B2","end":"begin"},"position":"right"}]}');
INSERT INTO records VALUES (1, 'switch', 'B.W2', 4611686018427387904, 'west', false, '{"id":"B.W2","kind":"points","connections":[{"a":{"track":"B1","end":"end"},"b":{"track":"BC","end":"begin"},"position":"right"},{"a":{"track":"B2","end":"end"},"b":{"track":"BC","end":"begin"},"position":"left"}]}');
INSERT INTO records VALUES (1, 'switch', 'C.J', 4611686018427387904, 'west', false, '{"id":"C.J","connections":[{"a":{"track":"BC","end":"end"},"b":{"track":"C1","end":"begin"}}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'A1', 4611686018427387904, 'west', true, '{"id":"A1","spans":[{"track":"A1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'AB', 4611686018427387904, 'west', true, '{"id":"AB","spans":[{"track":"AB","from_mm":0,"to_mm":5000000}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'B1', 4611686018427387904, 'west', false, '{"id":"B1","spans":[{"track":"B1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'B2', 4611686018427387904, 'west', false, '{"id":"B2","spans":[{"track":"B2","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'BC', 4611686018427387904, 'west', false, '{"id":"BC","spans":[{"track":"BC","from_mm":0,"to_mm":5000000}]}');
INSERT INTO records VALUES (1, 'track_circuit', 'C1', 4611686018427387904, 'west', false, '{"id":"C1","spans":[{"track":"C1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (1, 'traction_unit', 'V 90', 4611686018427387904, 'west', true, '{"id":"V 90","attributes":{"classes":["290"],"traction":"thermal"},"dynamics":{"max_speed_kmh":80.0,"acceleration_m_s2":0.2,"braking_m_s2":0.3}}');
INSERT INTO records VALUES (2, 'control_area', 'East', 4611686018427387904, 'east', true, '{"id":"East","version":"2"}');
INSERT INTO records VALUES (2, 'control_area', 'West', 4611686018427387904, 'east', false, '{"id":"West","name":"Aue box","version":"4"}');
INSERT INTO records VALUES (2, 'detector', 'A.Z', 4611686018427387904, 'east', false, '{"id":"A.Z","track":"A1","offset_mm":0}');
INSERT INTO records VALUES (2, 'detector', 'C.Z', 4611686018427387904, 'east', true, '{"id":"C.Z","track":"C1","offset_mm":800000}');
INSERT INTO records VALUES (2, 'operating_point', 'A', 4611686018427387904, 'east', false, '{"id":"A","name":"Aue","aliases":["8001"],"locations":[{"track":"A1","offset_mm":590000,"direction":"up","name":"1"}]}');
INSERT INTO records VALUES (2, 'operating_point', 'B', 4611686018427387904, 'east', true, '{"id":"B","name":"Born","locations":[{"track":"B1","offset_mm":590000},{"track":"B2","offset_mm":215000}]}');
INSERT INTO records VALUES (2, 'operating_point', 'C', 4611686018427387904, 'east', true, '{"id":"C","name":"Calm Süd","locations":[{"track":"C1","offset_mm":590000}]}');
INSERT INTO records VALUES (2, 'route', 'A.N-B.A', 4611686018427387904, 'east', false, '{"id":"A.N-B.A","path":[{"track":"A1","from_mm":750000,"to_mm":800000},{"track":"AB","from_mm":0,"to_mm":4500000}],"entry":"A.N","exit":"B.A","overlap":[{"track":"AB","from_mm":4500000,"to_mm":4700000}],"equipped":true,"control_area":"West"}');
INSERT INTO records VALUES (2, 'route', 'A.Z-A.N', 4611686018427387904, 'east', false, '{"id":"A.Z-A.N","path":[{"track":"A1","from_mm":0,"to_mm":750000}],"entry":"A.Z","exit":"A.N","overlap":[{"track":"A1","from_mm":750000,"to_mm":800000}],"equipped":true,"control_area":"West"}');
INSERT INTO records VALUES (2, 'route', 'B.A-B.N1', 4611686018427387904, 'east', true, '{"id":"B.A-B.N1","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B1","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N1","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (2, 'route', 'B.A-B.N2', 4611686018427387904, 'east', true, '{"id":"B.A-B.N2","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N2","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (2, 'route', 'B.N1-C.A', 4611686018427387904, 'east', true, '{"id":"B.N1-C.A","path":[{"track":"B1","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N1","exit":"C.A","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (2, 'route', 'B.N2-C.A', 4611686018427387904, 'east', true, '{"id":"B.N2-C.A","path":[{"track":"B2","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N2","exit":"C.A","equipped":false,"control_area":"East"}');
INSERT INTO records VALUES (2, 'route', 'C.A-C.Z', 4611686018427387904, 'east', true, '{"id":"C.A-C.Z","path":[{"track":"BC","from_mm":4500000,"to_mm":5000000},{"track":"C1","from_mm":0,"to_mm":800000}],"entry":"C.A","exit":"C.Z","equipped":true,"control_area":"East"}');
INSERT INTO records VALUES (2, 'signal', 'A.N', 4611686018427387904, 'east', false, '{"id":"A.N","name":"N","track":"A1","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (2, 'signal', 'B.A', 4611686018427387904, 'east', false, '{"id":"B.A","name":"A","track":"AB","offset_mm":4500000,"direction":"up"}');
INSERT INTO records VALUES (2, 'signal', 'B.Ls', 4611686018427387904, 'east', true, '{"id":"B.Ls","name":"Ls","track":"B2","offset_mm":50000,"direction":"down","kind":"shunting"}');
INSERT INTO records VALUES (2, 'signal', 'B.N1', 4611686018427387904, 'east', true, '{"id":"B.N1","name":"N1","track":"B1","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (2, 'signal', 'B.N2', 4611686018427387904, 'east', true, '{"id":"B.N2","name":"N2","track":"B2","offset_mm":750000,"direction":"up"}');
INSERT INTO records VALUES (2, 'signal', 'B.a', 4611686018427387904, 'east', false, '{"id":"B.a","name":"a","track":"AB","offset_mm":3500000,"direction":"up","kind":"distant"}');
INSERT INTO records VALUES (2, 'signal', 'C.A', 4611686018427387904, 'east', true, '{"id":"C.A","name":"A","track":"BC","offset_mm":4500000,"direction":"up"}');
INSERT INTO records VALUES (2, 'station_path', 'B/via 2', 4611686018427387904, 'east', true, '{"id":"via 2","operating_point":"B","path":[{"track":"AB","from_mm":2500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":2500000}],"stop":{"track":"B2","offset_mm":215000},"freight_stop":{"track":"B2","offset_mm":740000}}');
INSERT INTO records VALUES (2, 'switch', 'A.J', 4611686018427387904, 'east', false, '{"id":"A.J","kind":"joint","connections":[{"a":{"track":"A1","end":"end"},"b":{"track":"AB","end":"begin"}}]}');
INSERT INTO records VALUES (2, 'switch', 'B.W1', 4611686018427387904, 'east', true, '{"id":"B.W1","kind":"points","connections":[{"a":{"track":"AB","end":"end"},"b":{"track":"B1","end":"begin"},"position":"left"},{"a":{"track":"AB","end":"end"},"b":{"track":"B2","end":"begin"},"position":"right"}]}');
INSERT INTO records VALUES (2, 'switch', 'B.W2', 4611686018427387904, 'east', true, '{"id":"B.W2","kind":"points","connections":[{"a":{"track":"B1","end":"end"},"b":{"track":"BC","end":"begin"},"position":"right"},{"a":{"track":"B2","end":"end"},"b":{"track":"BC","end":"begin"},"position":"left"}]}');
INSERT INTO records VALUES (2, 'switch', 'C.J', 4611686018427387904, 'east', true, '{"id":"C.J","connections":[{"a":{"track":"BC","end":"end"},"b":{"track":"C1","end":"begin"}}]}');
INSERT INTO records VALUES (2, 'track', 'A1', 4611686018427387904, 'east', false, '{"id":"A1","name":"track A1","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (2, 'track', 'AB', 4611686018427387904, 'east', false, '{"id":"AB","name":"track AB","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO records VALUES (2, 'track', 'B1', 4611686018427387904, 'east', true, '{"id":"B1","name":"track B1","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (2, 'track', 'B2', 4611686018427387904, 'east', true, '{"id":"B2","name":"track B2","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (2, 'track', 'BC', 4611686018427387904, 'east', true, '{"id":"BC","name":"track BC","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (3, 'restriction', 'track AB 1', 4, 'works', true, '{"object":"track","id":"AB","attribute":"closed","value":"yes","from_mm":1000000,"to_mm":2000000,"override":true}');
INSERT INTO records VALUES (2, 'track', 'C1', 4611686018427387904, 'east', true, '{"id":"C1","name":"track C1","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'A1', 4611686018427387904, 'east', false, '{"id":"A1","spans":[{"track":"A1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'AB', 4611686018427387904, 'east', false, '{"id":"AB","spans":[{"track":"AB","from_mm":0,"to_mm":5000000}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'B1', 4611686018427387904, 'east', true, '{"id":"B1","spans":[{"track":"B1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'B2', 4611686018427387904, 'east', true, '{"id":"B2","spans":[{"track":"B2","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'BC', 4611686018427387904, 'east', true, '{"id":"BC","spans":[{"track":"BC","from_mm":0,"to_mm":5000000}]}');
INSERT INTO records VALUES (2, 'track_circuit', 'C1', 4611686018427387904, 'east', true, '{"id":"C1","spans":[{"track":"C1","from_mm":0,"to_mm":800000}]}');
INSERT INTO records VALUES (2, 'traction_unit', 'V 90', 4611686018427387904, 'east', true, '{"id":"V 90","attributes":{"classes":["290"],"traction":"thermal"},"dynamics":{"max_speed_kmh":80.0,"acceleration_m_s2":0.2,"braking_m_s2":0.3}}');
INSERT INTO records VALUES (1, 'track', 'A1', 4, 'west', true, '{"id":"A1","name":"track A1","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (1, 'track', 'AB', 4, 'west', true, '{"id":"AB","name":"track AB","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO records VALUES (1, 'track', 'B1', 4, 'west', false, '{"id":"B1","name":"track B1","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (1, 'track', 'B2', 4, 'west', false, '{"id":"B2","name":"track B2","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (1, 'track', 'BC', 4, 'west', false, '{"id":"BC","name":"track BC","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (1, 'track', 'C1', 4, 'west', false, '{"id":"C1","name":"track C1","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (4, 'track', 'A1', 4611686018427387904, 'west', true, '{"id":"A1","name":"relaid","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (4, 'track', 'AB', 4611686018427387904, 'west', true, '{"id":"AB","name":"relaid","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO records VALUES (4, 'track', 'B1', 4611686018427387904, 'west', false, '{"id":"B1","name":"relaid","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (4, 'track', 'B2', 4611686018427387904, 'west', false, '{"id":"B2","name":"relaid","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (4, 'track', 'BC', 4611686018427387904, 'west', false, '{"id":"BC","name":"relaid","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (4, 'track', 'C1', 4611686018427387904, 'west', false, '{"id":"C1","name":"relaid","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO records VALUES (5, 'balise', 'D 1/1', 4611686018427387904, 'north', true, '{"group":1,"name":"D 1/1","number":1,"track":"D1"}');
INSERT INTO records VALUES (5, 'balise', 'D 1/2', 4611686018427387904, 'north', true, '{"group":1,"name":"D 1/2","number":2,"track":"D9"}');
INSERT INTO records VALUES (5, 'border', 'D.B', 4611686018427387904, 'north', true, '{"id":"D.B","end":{"track":"D1","end":"begin"},"meets":"km 13"}');
INSERT INTO records VALUES (5, 'operating_point', 'D', 4611686018427387904, 'north', true, '{"id":"D"}');
INSERT INTO records VALUES (5, 'signal', 'D.N', 4611686018427387904, 'north', true, '{"id":"D.N","name":"N","track":"D1","offset_mm":350000,"direction":"up"}');
INSERT INTO records VALUES (5, 'station_path', 'D/1', 4611686018427387904, 'north', true, '{"id":"1","operating_point":"D","path":[{"track":"D1","from_mm":0,"to_mm":400000}],"signals":["D.N"]}');
INSERT INTO records VALUES (5, 'track', 'D1', 4611686018427387904, 'north', true, '{"id":"D1","length_mm":400000}');
INSERT INTO rejections VALUES ('IC 5', 14, 'a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930', '["route B.A-B.N2 is marked automatic, but platform is false\n  train.passenger_stop = yes, train.length = 201 m, track.platform_length = 120 m (Born, track B2 from 100 m to 220 m)\n  help: mark the section manual, or stop at a longer platform"]');
INSERT INTO statuses VALUES (3, 1, 'released');
INSERT INTO statuses VALUES (4, 2, 'released');
INSERT INTO statuses VALUES (5, 3, 'provisional');
INSERT INTO statuses VALUES (6, 4, 'released');
INSERT INTO statuses VALUES (7, 5, 'provisional');
INSERT INTO statuses VALUES (8, 3, 'released');
INSERT INTO versions VALUES (1, 'west', false, 4891363200000, 4611686018427387904, '1e2acd010fc13aa4a73a8858b4d9f39b5047198508e4df9dfa3017909a69c931', 14);
INSERT INTO versions VALUES (2, 'east', false, 4891363200000, 4611686018427387904, '79a3ad750f05e362067dd6a34c2cba7cbb5829043b53cdb615f3050a938bf2b3', 26);
INSERT INTO versions VALUES (3, 'works', true, 4899139200000, 4899225600000, '587aa48afbccdc2f0593ee11865402d9c65fd9d03394112ff90d8b859243a145', 1);
INSERT INTO versions VALUES (4, 'west', false, 4904409600000, 4611686018427387904, '1000975492e04e817569ad135229910ba84446e4a7f5c452389c27f81b33cb28', 14);
INSERT INTO versions VALUES (5, 'north', false, 4904409600000, 4611686018427387904, 'd64c3e2a105cda8b76d05fb6054a99839e81ebb0f6b189dcb0c3109458994b34', 7);
ALTER TABLE ONLY alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY documents
    ADD CONSTRAINT documents_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY head
    ADD CONSTRAINT head_pkey PRIMARY KEY (id);
ALTER TABLE ONLY log
    ADD CONSTRAINT log_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY plans
    ADD CONSTRAINT plans_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY policies
    ADD CONSTRAINT policies_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY records
    ADD CONSTRAINT records_pkey PRIMARY KEY (since, kind, key);
ALTER TABLE ONLY rejections
    ADD CONSTRAINT rejections_pkey PRIMARY KEY (train);
ALTER TABLE ONLY statuses
    ADD CONSTRAINT statuses_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (number);
CREATE INDEX plans_by_departure ON plans USING btree (departure_ms);
CREATE INDEX plans_by_train ON plans USING btree (train);
CREATE INDEX records_by_key ON records USING btree (key);
CREATE INDEX records_by_owner ON records USING btree (owner, until);
CREATE TRIGGER documents_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON documents FOR EACH STATEMENT EXECUTE FUNCTION append_only();
CREATE TRIGGER log_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON log FOR EACH STATEMENT EXECUTE FUNCTION append_only();
CREATE TRIGGER policies_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON policies FOR EACH STATEMENT EXECUTE FUNCTION append_only();
CREATE TRIGGER statuses_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON statuses FOR EACH STATEMENT EXECUTE FUNCTION append_only();
CREATE TRIGGER versions_stays BEFORE DELETE OR UPDATE OR TRUNCATE ON versions FOR EACH STATEMENT EXECUTE FUNCTION append_only();
