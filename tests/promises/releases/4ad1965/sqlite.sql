BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE documents (
	digest TEXT NOT NULL, 
	packed BLOB NOT NULL, 
	PRIMARY KEY (digest)
);
INSERT INTO "documents" VALUES('9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc',X'78015D8FD10AC2300C45FF258FB22FD89B8ADFE0C318232B719675ADA62D658CFDBB690682BE34F426F7E46683503C71847683423141DBC1F9040DDCEBA76F80F0102F55BCD6E756957E6F60C1756019636BD45702CFB17A223932C9065FA92FA60771E52A4ADA213D898B8D042D384C7591D0BEA6615C07E3306AA668278FEE97A339FF3884ECAC9204A56E52FF884E176D30D32AFB3C2E24376826F2E6184A8C6696E6510590BD7D6789D7753071C82F71F8BC8C7246DFEFFBFE01FBFA6895');
INSERT INTO "documents" VALUES('3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558',X'78016D92C16EC3201044EF7CC596B31BA93D46E9A1FD118BE075828A59BAAC935A55FEBD60E22A96CB959D9D990717E4E428C08B524684DD71140461E3C2AE778CAD358227E2690F963A6C800202F5F0A3DF7503FA43DF36B2C185D68E7CC1964DE7C6B4078FE124E706222527EE92B7308DA183316EC4E6DB639BA2B12E9CB232A114B7BA603D6C3F773286807E1371301304123031FA6923FA3F5A0DD4D13534B0D62BE20E190A0CF8815C1B0EA537DC94EAB07719870BCF35C9BE80DBE69A83384C4A5976825C70476FA4271E14E49368648BA0E58C1050AEC49F9024831F304803AFBB173DCF9DD147D0492882C9F5C05338E568CBAE3AC4F83596ACF50DA34929D3476E67991BA2CF49EE97152B1CDEEEB99745ED9DF743DE5A704EB118FCD58687ADFFB4EF9D2C86AB1F05C769A6BAC24257E4954BAD51B84AE1F6F4061A3DDAFC53AD06E2A566D1B5694A9959CA0F9229A73C34FBE648F1F1FAD18F2286955DF937F511ADA7849DFA056AE11EAB');
INSERT INTO "documents" VALUES('af70ec72f77b8653f0202cbe117b390569dc8cb442bb90548b5181b70e9d7914',X'7801AB562A4B2D2ACECCCF53B25230D451502A2E4DCACD2C29494D01F295CC8C530CCC8C0C0C93932CCD0D0D138D8C928CD392139393924D8D92124D0CD2946A0167FD12CA');
INSERT INTO "documents" VALUES('f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7',X'7801AD554D6FE23014FC2BC867DA75422934B752AD567BEDA1874555E48617B0489CC8764A59C47FDF7909A11BBED476B742153CD9EF63663C6F232CBD6AA70B2322E14AABCDBC1788BEF85D1842E47B658B92BE4DC866DA206C8B0C5FE6B1F345B214D17423F40CC7ACD259A22C0E28EFAD7EA93C39116D046256938B4BE51C99395944BDADA82F526D294E94A77961D7C830C1DD0C47FC023FC6B297E37759ACC8C66EED3CE5B83815C1B0B77C12CF7DE1AD4A7CD3336594A06422B67D315B1B95EBA42E9DABB7D89544B3789923677023AF25DA4B125CB08A2FC779EC4211C9EB715FBC58B5E4B9DAD068BBEDEF665BA97961DC87464B55E68E67335596B5C3C5B9880652A2D77684B832DAD7D33DF5EEA478DE623C5BA120838B43803D128F939A94995AD7B3013CE7110E83707825075772C8E8A94E2CB8456C45B46C2E4D450E8A51B6A23A3EE3EF8B0AFF53AB19527A4BA8F431EB60FA9EF80E0DF5416396350D410C0C1E902A0B6DB8877BA49851A9ACAF2C2B468E2229F14118222911D9930F8A36E2380353CF68404F62C2DA63D1BCAA6C976CDC243BA8119CAB816E170A5263F9992A7F218B3C8C5F206A4E8FEB3F1C960C76258FFB676EBA2FE082F4F7DA7E9C34A5FF6273809A17D9CC95633C8240A2EF4F32C0EDFF370690EC1403E3E82C03A7593E4019F7BF86F209BB5200B3EB574F9A8C51B5DE5AD07F3EF4F8955C00FD9330D7F37F1DE6B0A33A4E76026684FF0966BEFF3598BB3EBE77E650B235D70FA905F6C7AFDEE813C0B62FFD9E5F7A91A68E7C9CC3154792FFBA5E120EA29B21FC1227776FD1F05A3A2D30B611E71B672F55BD475EB5EA757146C6618BF38AB22C86ADDDCA7A35EC2AECFCA13030205E67716A49CF179E571EDCACD95EEF1673680767B6450320BB7F3894DB0F19517883B31D7D612B9494E854D34CD46BE2C08AF6B52FECC1F1F935180C8FF7E0008FA2D9A25ECDE1473B30507EFB0744DFA132');
INSERT INTO "documents" VALUES('cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619',X'78017D925D4BC3301486FF4AC8A5D4B1168A50AFD622E28D087A35919235591B97E6D4E4743AC6FEBB49B574666EB9CAFB86F39C8F9C3DDD0A6325689AC5115DB30A2DCD5EF71456EFA2429A51033D0A1A51C99DC8678FC975315B38CD108D5CF9B78C8A8F5E769DE0CEDE32D57B6B27AC53E0E0467267A0E9C5213AE2A261D566E45E05C04A81FD83D340CF472FE220BC13A6958882979562D60EA58C857110966840C2BA4EED2E50F324A42A866B306DD9085937E85E47669ACE49DB3A636DA02DDD2D8BE7FE4414619049E2E5F90EF222C87532809F7906FC29419CFA044E7369DCBF0DFF49397CEA0B0D1627633380BFC1536F4FCBFC96DCBD14CFC9094A6A57F5B017F74B721374C0BE942815B0E3A5E8F546FF57D3047A28481A8094D03536CE1CA79DCC63E2877D79B926A6615255CC0458940AA5AE8FB87EC7DE0EDF34C8F964');
INSERT INTO "documents" VALUES('a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809',X'7801AD945F6FD33014C5DFFB292CBFF429AD9DBFCED474B4D39010A2423084B437DBB9018B26A96C87AD7C7A6E125ABA75544810458A6CD9BEE7FC8E6F16D78FF5967C07EB4CDB14533E6353028D6E4BD37C29A69FEE5E07627ABD9C2C9C07B038F77E2B9BE372CA293165413FAC097F15F230095814B084126FA569C6794A7EB40D14F4B6B3ED0EE66BB05BD3D0E584904529F78E54C63A5FD0D3DDB574DF0ACAF1618CF51F4EE7C306259D71C49B1ABC545B3CD4ED7A4D0465D80EEBA934CA4359B24CC4551A29A63291E60A12A98566A04254DB54563A6F3BED3B8B0770114782473C15202483AC0A25D3619A27511C435A094A2AA9BD2B685E89304FA338973C2D194B6522A258024F844AB350EB5EC1167061A592BCE261C52255C622D199E442A465958549162B217E599116E4C0EE33384F7F138D7B8D253CA2348A4178BB2F28CBAE18C377A086DC1C688F6911DB761E3DAC66F7C16AB6A1A4849DB4A3AFE316F2208D7F671A5C89E2181DC61F41B74D398EDD0EA07C5B7F2D68826E0F31175476BEADA5377A14FC52D94DB09EADFEB92C867CA1EE62DE931AD23F22BBC5044F900DB1BE802CBD6248B381874D572BB0E375E47F80884ED0CD06A13FA3389EF2F7142FDB39C7D8170D6ECE39F221F1A7F1A1D35EC8697CD800AD357E7FD7771C2FE89B1B82FDF764361C9C4708F918B5B884FC5C23CA4389F7CFD9F0FFCBE610F5627EB885FDCF6639F9096079668C');
INSERT INTO "documents" VALUES('8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea',X'7801AD94516FD3301485DFFB2B2CBFF429AD9D388933351D1D1A2F880AC100696F37C93544B44E653BB0F1EB7793D26E6C2BD204525E6C5DFB9CF31D2B8BF39BED86FD40E7DBCE965339135386B6EE9AD67E2DA79FAEDE447A7ABE9C2C7C4074B4F77E03F638CE25676D53F20F172C7915CB388D44128994B3E0A0B5FB7DCE7E75164B7ED9BB6E87F3CF2D5A0B7C39616CD1C0AD67A6753E94FCE1E92DF8EF259752483E1F072BF0AD67A1DD62806A4397F9DDE08549E0CCF5240459AD4CA26351D44A6085A88B3C570898AB2C314063AD350E7C707D1D7A473748AD122D139969D420303731883ACE8A34510A33A3393350075FF2C2E8B8C8125580CC1A21324875A20065AAAB2C8FEB7A70B0411A34555A18191B91548DD2699D83D43A6B4C1EA7B9AAB4FE9D051CC208ED0BFAC0EF51AAC1638337648D5303C1DD965CE83321E81B7111308F75A09A98EBFA401956B3EB68355B73D6E00EDC3ED7F108FB096D78D75A9A2473828FEB8F5877B6D9AFFD0EB179BBFD56F294D21EFA2DF9166C0F9BBDDBE734D7D1C56CF5CF9A92529D105DCC074663F1475897D4DD0358F10958D999502760916932BE26B88F688D675E40EB2FCE9FE21A14A3D74F79C9B1D63F5529D4D0D9F31DBD48950449F4FA7154F91FA31E4A5ACC0F2F67F8332C2777A7F84B95');
INSERT INTO "documents" VALUES('c314ee4a876210dc90ffb7c4c61ce625b869f1cf3f7a66a8b456ca2d141a8fc2',X'7801A5944B8BDB301485F7F32B84365939916C4B96439C69669842290D85B6146627EBD18AFA1124B99DE9AFEFB5F3E8904EA694821792B857E7DCEF08AFAE1FDA067D373EB8BEAB66744E66C874AAD7AEFB52CD3E7D7C9D88D9F5FA6A15A2311ECEDE37B23B95638A91D3157E738BD8AB94A62C2159421846D14BD7EDCF31FAD977A6C27783EF776671637CE33ABCBE4268A5E56340D6F9102BFCB4BB95E15B05772FA6AA5A06175074AD89B26EE0A6B01B8D20D0F603886485608272CBF2926BC1AD4D55A6382DB33A2B492E3458ECAC9721FA41C5C1C30554E499A019E5C208494C61534954CA4B96E5B9E1566064A58AA1C2A51569C9B3BC94946B42B86422CBA5A14CD4BC48951A1D34060A6DCD4A4B534BB25AE782A9425221B8B645CA8ABC16E2308AF4464EC03E9B10F16F8CF9E8519B877168A01FFD23ACC8928CDF840A6005A32244847C3F44986133BF4F36F32D46DAECA43FCC756C413FA48BEF5C0795608EE069FFC1A8BED3FB7DD819A3DFB65F2BCC60DA63B6159643EC5B199DDA1B7E4E769BDCCC37FF2D4B61B0CBBAABC5486A4AFF84EC0E127C822CBD808C2F53760119F806EF5BE83C6336F5FC03B333F3ADEC06D95C22362A26B77F229BF2DD27734A0AAC8DC93D9FD499EA5FA3024DD0BD3F9F96F2253DBC8893EE8B2FE465DD6354ABC5F1158D7F88F5D52F89BB4E7B');
INSERT INTO "documents" VALUES('a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930',X'7801A5945D6BDB301486EFF32B846E72E544B22D590E76BAB47430C642611B83DEC9FAD8C4123B48F2D6EED7EFD8F958699B4019F84212E7E87DCFF30A57570FDB0DFA657C705D5B4FE98C4C916955A75DFBBD9E7EFDF23E11D3ABE5A40AD1180F67771BD99ECA31C5C8E91A7FB841EC5D4A5396902C210CA3E8A56BF7E718FDE95A53E3DBDE773B33BF367EE35ABC9C205469F91890753EC41A3FEDDECAF0B386BBE7635523830B28BAAD89B2D9C04D61371841A0ED7B10C90AC104E596E525D7825B9BAA4C715A664D56925C68B0D85A2F43F4BD8ABD870BA8C8334133CA85119298C2A692A894972CCB73C3ADC0C84A15438D4B2BD29267792929D78470C944964B43996878912A3538D81828B40D2B2D4D2DC91A9D0BA60A4985E0DA16292BF24688C328D21B3902FB6642C4FF30E683476D1E86A1817EF48FB0220B327C232A80158C8A1011F25D1F6186D5EC3E59CDD61869B393FE30D7B105FD962E7E722D54823982C7FD67A3BA56EFF761678CFEB8FD516306D31EB3ADB1EC63B795D1A9BDE1D764D7C9F56CF5DFB214063BAF5BCD075263FA2764B790E01364E919647C91B233C8C037785F43E7336663CF1B985D36FF12DA209ADCBCA43646BC0FE71416B81BC27B3DACB70A8326E8DE3F1F98F2053D3C8A93EEC5477259F79856353F3EA4E127B19CFC05D8214FC4');
CREATE TABLE head (
	id BIGINT NOT NULL, 
	seq BIGINT NOT NULL, 
	hash TEXT NOT NULL, 
	at_ms BIGINT NOT NULL, 
	inputs TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "head" VALUES(1,14,'b870d14726e9bd337c85c8320d3b38bb6bd5cb1a697765225aedc74742fabc63',1735689610000,'{"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}');
CREATE TABLE log (
	seq BIGINT NOT NULL, 
	at_ms BIGINT NOT NULL, 
	body TEXT NOT NULL, 
	hash TEXT NOT NULL, 
	PRIMARY KEY (seq)
);
INSERT INTO "log" VALUES(1,1735689600000,'{"version": 1, "event": "policy", "by": "admin", "document": "9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc", "outdated": []}','be078546c3087d1fce40b6a79a6e1b5a45a0c00bca549e5a01c2d7e452aad735');
INSERT INTO "log" VALUES(2,1735689601000,'{"version": 1, "event": "rules", "by": "admin", "document": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558", "outdated": []}','a8ef8dd4b176cde7bb2bb6df1af7379c4b4696e56368965f79a7c6d4457838bb');
INSERT INTO "log" VALUES(3,1735689602000,'{"version": 1, "event": "delivery", "by": "west", "number": 1, "owner": "west", "is_restriction": false, "from_ms": 4891363200000, "until_ms": 4611686018427387904, "digest": "1e2acd010fc13aa4a73a8858b4d9f39b5047198508e4df9dfa3017909a69c931", "objects": 14, "stored": 39, "ended": 0, "change": "f86f2f02e2bff86f927e25eb2c0390055bbfe268a92a213b92894e865bdd527a", "status": "released", "outdated": []}','026f00c7a2912d9617af554751b4ab4f5a3469a6bbb0858dca7edad35b5f8f3f');
INSERT INTO "log" VALUES(4,1735689603000,'{"version": 1, "event": "delivery", "by": "east", "number": 2, "owner": "east", "is_restriction": false, "from_ms": 4891363200000, "until_ms": 4611686018427387904, "digest": "79a3ad750f05e362067dd6a34c2cba7cbb5829043b53cdb615f3050a938bf2b3", "objects": 26, "stored": 39, "ended": 0, "change": "b5272470f98ac0093a691867231de47b051e05c400eeae9025891a454e132d7a", "status": "released", "outdated": []}','8703508fed31c3c3adb4422003388b75fbdbeacbde7c995dc01f0085a1a1e35a');
INSERT INTO "log" VALUES(5,1735689604000,'{"version": 1, "event": "delivery", "by": "works", "number": 3, "owner": "works", "is_restriction": true, "from_ms": 4899139200000, "until_ms": 4899225600000, "digest": "587aa48afbccdc2f0593ee11865402d9c65fd9d03394112ff90d8b859243a145", "objects": 1, "stored": 1, "ended": 0, "change": "54c3d1cf76249967f9b3eea99f21d54f856b8427954fa20f4a4253b1f18c8c88", "status": "provisional", "outdated": []}','a7f7f0df1991ab993be46982b17a3d3d44bcf65128f8aa6c7c820849db588ed7');
INSERT INTO "log" VALUES(6,1735689605000,'{"version": 1, "event": "delivery", "by": "west", "number": 4, "owner": "west", "is_restriction": false, "from_ms": 4904409600000, "until_ms": 4611686018427387904, "digest": "1000975492e04e817569ad135229910ba84446e4a7f5c452389c27f81b33cb28", "objects": 14, "stored": 6, "ended": 6, "change": "4f6b7a53d01124ca133d383fb784b218a3763eebdfe89d503e1ff97bf61845a7", "status": "released", "outdated": []}','f8a22c91e1278dfdf31e375d72f20ca8682ef390c313e063f232dedf89549f0b');
INSERT INTO "log" VALUES(7,1735689606000,'{"version": 1, "event": "delivery", "by": "north", "number": 5, "owner": "north", "is_restriction": false, "from_ms": 4904409600000, "until_ms": 4611686018427387904, "digest": "d64c3e2a105cda8b76d05fb6054a99839e81ebb0f6b189dcb0c3109458994b34", "objects": 7, "stored": 7, "ended": 0, "change": "9e138ae85629d8bc1167c609955554c383edf31da02e987e707a571ca0073168", "status": "provisional", "outdated": []}','c2535063e3d27b7d3fee6706c4335b524dd8dffc2ee5647d8210e8f9c7174a61');
INSERT INTO "log" VALUES(8,1735689607000,'{"version": 1, "event": "status", "by": "works", "number": 3, "status": "released", "outdated": []}','0b4931bec479c6269c1f17d086123c54f1706e720af939d571bc7422039acc86');
INSERT INTO "log" VALUES(9,1735689608000,'{"version": 1, "event": "timetable", "by": "planner", "revision": "spring 1", "document": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "outdated": []}','d8844112011de99a69e1863e9aa50811d8a144a4be668be6e47cfa02e62bc40b');
INSERT INTO "log" VALUES(10,1735689609000,'{"version": 1, "event": "facts", "by": "planner", "document": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "outdated": []}','02223c4b1414a119f7afd880b8f0a93fa94f096156e8da883e66265987dbc3c8');
INSERT INTO "log" VALUES(11,1735689610000,'{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "RB 1", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}','865a82615e84a545d2c8921e1acb5638ebbf857ca9f75d6fd8f7903b5cdcddec');
INSERT INTO "log" VALUES(12,1735689610000,'{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "RB 3", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}','a61d874b493593f654a20f575dc77a267a15b7004e759fea424e5c3322200b34');
INSERT INTO "log" VALUES(13,1735689610000,'{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "IC 5", "accepted": true, "reasons": [], "areas": ["West", "East"], "document": "c314ee4a876210dc90ffb7c4c61ce625b869f1cf3f7a66a8b456ca2d141a8fc2", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": []}','16605e863d070220f642c2520bf1e1bf5f0fbcd74e4af597f180180fa2addf0a');
INSERT INTO "log" VALUES(14,1735689610000,'{"version": 1, "event": "decision", "by": "planner", "cause": "submission", "train": "IC 5", "accepted": false, "reasons": [{"code": "does-not-fit", "message": "route B.A-B.N2 is marked automatic, but platform is false"}], "areas": ["West", "East"], "document": "a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930", "inputs": {"register": 8, "timetable": "f008324fecbc512395cdb1336604e2279187ea5d8b2214770d4a1fd8ecbb60f7", "facts": "cfa7b6c3cb1ae63a5feac0f3610fcda98b2fa7636ab6f85f4312caeea4982619", "rules": "3122e06f1e882aac46c2634ce6a7da55ec55e74f0dbf7f389c3dbacd74175558"}, "withdrawn": [13]}','b870d14726e9bd337c85c8320d3b38bb6bd5cb1a697765225aedc74742fabc63');
CREATE TABLE plans (
	seq BIGINT NOT NULL, 
	train TEXT NOT NULL, 
	rank BIGINT NOT NULL, 
	first_day BIGINT NOT NULL, 
	mask TEXT NOT NULL, 
	from_ms BIGINT NOT NULL, 
	until_ms BIGINT NOT NULL, 
	standing BIGINT NOT NULL, 
	departure_ms BIGINT NOT NULL, 
	areas TEXT NOT NULL, 
	manual_routes BIGINT NOT NULL, 
	document TEXT NOT NULL, 
	reasons TEXT NOT NULL, 
	PRIMARY KEY (seq)
);
INSERT INTO "plans" VALUES(11,'RB 1',11,775839,'111100011111',4896828000000,4897779480001,1,4896828000000,'
West

East
',0,'a45f00190f1b2373b01496890d7e3d5967c15817b2259f9b0c49222b28d0d809','[]');
INSERT INTO "plans" VALUES(12,'RB 3',12,775839,'1101',4896831600000,4897091880001,1,4896831600000,'
West

East
',5,'8e77aa65cf080e881e7380ba38c864ccad1dbbdbc2222faf2f36ea2d8c5053ea','[]');
CREATE TABLE policies (
	seq BIGINT NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (seq)
);
INSERT INTO "policies" VALUES(1,'9023e68b137d592f5cbe68f37a48209f97bd5d62c1f7386fc28917591106cadc');
CREATE TABLE records (
	since BIGINT NOT NULL, 
	kind TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	until BIGINT NOT NULL, 
	owner TEXT NOT NULL, 
	is_own BOOLEAN NOT NULL, 
	content TEXT NOT NULL, 
	PRIMARY KEY (since, kind, "key")
);
INSERT INTO "records" VALUES(1,'control_area','East',4611686018427387904,'west',0,'{"id":"East","version":"2"}');
INSERT INTO "records" VALUES(1,'control_area','West',4611686018427387904,'west',1,'{"id":"West","name":"Aue box","version":"4"}');
INSERT INTO "records" VALUES(1,'detector','A.Z',4611686018427387904,'west',1,'{"id":"A.Z","track":"A1","offset_mm":0}');
INSERT INTO "records" VALUES(1,'detector','C.Z',4611686018427387904,'west',0,'{"id":"C.Z","track":"C1","offset_mm":800000}');
INSERT INTO "records" VALUES(1,'operating_point','A',4611686018427387904,'west',1,'{"id":"A","name":"Aue","aliases":["8001"],"locations":[{"track":"A1","offset_mm":590000,"direction":"up","name":"1"}]}');
INSERT INTO "records" VALUES(1,'operating_point','B',4611686018427387904,'west',0,'{"id":"B","name":"Born","locations":[{"track":"B1","offset_mm":590000},{"track":"B2","offset_mm":215000}]}');
INSERT INTO "records" VALUES(1,'operating_point','C',4611686018427387904,'west',0,'{"id":"C","name":"Calm Süd","locations":[{"track":"C1","offset_mm":590000}]}');
INSERT INTO "records" VALUES(1,'route','A.N-B.A',4611686018427387904,'west',1,'{"id":"A.N-B.A","path":[{"track":"A1","from_mm":750000,"to_mm":800000},{"track":"AB","from_mm":0,"to_mm":4500000}],"entry":"A.N","exit":"B.A","overlap":[{"track":"AB","from_mm":4500000,"to_mm":4700000}],"equipped":true,"control_area":"West"}');
INSERT INTO "records" VALUES(1,'route','A.Z-A.N',4611686018427387904,'west',1,'{"id":"A.Z-A.N","path":[{"track":"A1","from_mm":0,"to_mm":750000}],"entry":"A.Z","exit":"A.N","overlap":[{"track":"A1","from_mm":750000,"to_mm":800000}],"equipped":true,"control_area":"West"}');
INSERT INTO "records" VALUES(1,'route','B.A-B.N1',4611686018427387904,'west',0,'{"id":"B.A-B.N1","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B1","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N1","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(1,'route','B.A-B.N2',4611686018427387904,'west',0,'{"id":"B.A-B.N2","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N2","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(1,'route','B.N1-C.A',4611686018427387904,'west',0,'{"id":"B.N1-C.A","path":[{"track":"B1","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N1","exit":"C.A","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(1,'route','B.N2-C.A',4611686018427387904,'west',0,'{"id":"B.N2-C.A","path":[{"track":"B2","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N2","exit":"C.A","equipped":false,"control_area":"East"}');
INSERT INTO "records" VALUES(1,'route','C.A-C.Z',4611686018427387904,'west',0,'{"id":"C.A-C.Z","path":[{"track":"BC","from_mm":4500000,"to_mm":5000000},{"track":"C1","from_mm":0,"to_mm":800000}],"entry":"C.A","exit":"C.Z","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(1,'signal','A.N',4611686018427387904,'west',1,'{"id":"A.N","name":"N","track":"A1","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(1,'signal','B.A',4611686018427387904,'west',1,'{"id":"B.A","name":"A","track":"AB","offset_mm":4500000,"direction":"up"}');
INSERT INTO "records" VALUES(1,'signal','B.Ls',4611686018427387904,'west',0,'{"id":"B.Ls","name":"Ls","track":"B2","offset_mm":50000,"direction":"down","kind":"shunting"}');
INSERT INTO "records" VALUES(1,'signal','B.N1',4611686018427387904,'west',0,'{"id":"B.N1","name":"N1","track":"B1","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(1,'signal','B.N2',4611686018427387904,'west',0,'{"id":"B.N2","name":"N2","track":"B2","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(1,'signal','B.a',4611686018427387904,'west',1,'{"id":"B.a","name":"a","track":"AB","offset_mm":3500000,"direction":"up","kind":"distant"}');
INSERT INTO "records" VALUES(1,'signal','C.A',4611686018427387904,'west',0,'{"id":"C.A","name":"A","track":"BC","offset_mm":4500000,"direction":"up"}');
INSERT INTO "records" VALUES(1,'station_path','B/via 2',4611686018427387904,'west',0,'{"id":"via 2","operating_point":"B","path":[{"track":"AB","from_mm":2500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":2500000}],"stop":{"track":"B2","offset_mm":215000},"freight_stop":{"track":"B2","offset_mm":740000}}');
INSERT INTO "records" VALUES(1,'switch','A.J',4611686018427387904,'west',1,'{"id":"A.J","kind":"joint","connections":[{"a":{"track":"A1","end":"end"},"b":{"track":"AB","end":"begin"}}]}');
INSERT INTO "records" VALUES(1,'switch','B.W1',4611686018427387904,'west',0,'{"id":"B.W1","kind":"points","connections":[{"a":{"track":"AB","end":"end"},"b":{"track":"B1","end":"begin"},"position":"left"},{"a":{"track":"AB","end":"end"},"b":{"track":"B2","end":"begin"},"position":"right"}]}');
INSERT INTO "records" VALUES(1,'switch','B.W2',4611686018427387904,'west',0,'{"id":"B.W2","kind":"points","connections":[{"a":{"track":"B1","end":"end"},"b":{"track":"BC","end":"begin"},"position":"right"},{"a":{"track":"B2","end":"end"},"b":{"track":"BC","end":"begin"},"position":"left"}]}');
INSERT INTO "records" VALUES(1,'switch','C.J',4611686018427387904,'west',0,'{"id":"C.J","connections":[{"a":{"track":"BC","end":"end"},"b":{"track":"C1","end":"begin"}}]}');
INSERT INTO "records" VALUES(1,'track','A1',4,'west',1,'{"id":"A1","name":"track A1","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(1,'track','AB',4,'west',1,'{"id":"AB","name":"track AB","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO "records" VALUES(1,'track','B1',4,'west',0,'{"id":"B1","name":"track B1","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(1,'track','B2',4,'west',0,'{"id":"B2","name":"track B2","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(1,'track','BC',4,'west',0,'{"id":"BC","name":"track BC","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(1,'track','C1',4,'west',0,'{"id":"C1","name":"track C1","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(1,'track_circuit','A1',4611686018427387904,'west',1,'{"id":"A1","spans":[{"track":"A1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(1,'track_circuit','AB',4611686018427387904,'west',1,'{"id":"AB","spans":[{"track":"AB","from_mm":0,"to_mm":5000000}]}');
INSERT INTO "records" VALUES(1,'track_circuit','B1',4611686018427387904,'west',0,'{"id":"B1","spans":[{"track":"B1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(1,'track_circuit','B2',4611686018427387904,'west',0,'{"id":"B2","spans":[{"track":"B2","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(1,'track_circuit','BC',4611686018427387904,'west',0,'{"id":"BC","spans":[{"track":"BC","from_mm":0,"to_mm":5000000}]}');
INSERT INTO "records" VALUES(1,'track_circuit','C1',4611686018427387904,'west',0,'{"id":"C1","spans":[{"track":"C1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(1,'traction_unit','V 90',4611686018427387904,'west',1,'{"id":"V 90","attributes":{"classes":["290"],"traction":"thermal"},"dynamics":{"max_speed_kmh":80.0,"acceleration_m_s2":0.2,"braking_m_s2":0.3}}');
INSERT INTO "records" VALUES(2,'control_area','East',4611686018427387904,'east',1,'{"id":"East","version":"2"}');
INSERT INTO "records" VALUES(2,'control_area','West',4611686018427387904,'east',0,'{"id":"West","name":"Aue box","version":"4"}');
INSERT INTO "records" VALUES(2,'detector','A.Z',4611686018427387904,'east',0,'{"id":"A.Z","track":"A1","offset_mm":0}');
INSERT INTO "records" VALUES(2,'detector','C.Z',4611686018427387904,'east',1,'{"id":"C.Z","track":"C1","offset_mm":800000}');
INSERT INTO "records" VALUES(2,'operating_point','A',4611686018427387904,'east',0,'{"id":"A","name":"Aue","aliases":["8001"],"locations":[{"track":"A1","offset_mm":590000,"direction":"up","name":"1"}]}');
INSERT INTO "records" VALUES(2,'operating_point','B',4611686018427387904,'east',1,'{"id":"B","name":"Born","locations":[{"track":"B1","offset_mm":590000},{"track":"B2","offset_mm":215000}]}');
INSERT INTO "records" VALUES(2,'operating_point','C',4611686018427387904,'east',1,'{"id":"C","name":"Calm Süd","locations":[{"track":"C1","offset_mm":590000}]}');
INSERT INTO "records" VALUES(2,'route','A.N-B.A',4611686018427387904,'east',0,'{"id":"A.N-B.A","path":[{"track":"A1","from_mm":750000,"to_mm":800000},{"track":"AB","from_mm":0,"to_mm":4500000}],"entry":"A.N","exit":"B.A","overlap":[{"track":"AB","from_mm":4500000,"to_mm":4700000}],"equipped":true,"control_area":"West"}');
INSERT INTO "records" VALUES(2,'route','A.Z-A.N',4611686018427387904,'east',0,'{"id":"A.Z-A.N","path":[{"track":"A1","from_mm":0,"to_mm":750000}],"entry":"A.Z","exit":"A.N","overlap":[{"track":"A1","from_mm":750000,"to_mm":800000}],"equipped":true,"control_area":"West"}');
INSERT INTO "records" VALUES(2,'route','B.A-B.N1',4611686018427387904,'east',1,'{"id":"B.A-B.N1","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B1","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N1","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(2,'route','B.A-B.N2',4611686018427387904,'east',1,'{"id":"B.A-B.N2","path":[{"track":"AB","from_mm":4500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":750000}],"entry":"B.A","exit":"B.N2","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(2,'route','B.N1-C.A',4611686018427387904,'east',1,'{"id":"B.N1-C.A","path":[{"track":"B1","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N1","exit":"C.A","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(2,'route','B.N2-C.A',4611686018427387904,'east',1,'{"id":"B.N2-C.A","path":[{"track":"B2","from_mm":750000,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":4500000}],"entry":"B.N2","exit":"C.A","equipped":false,"control_area":"East"}');
INSERT INTO "records" VALUES(2,'route','C.A-C.Z',4611686018427387904,'east',1,'{"id":"C.A-C.Z","path":[{"track":"BC","from_mm":4500000,"to_mm":5000000},{"track":"C1","from_mm":0,"to_mm":800000}],"entry":"C.A","exit":"C.Z","equipped":true,"control_area":"East"}');
INSERT INTO "records" VALUES(2,'signal','A.N',4611686018427387904,'east',0,'{"id":"A.N","name":"N","track":"A1","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(2,'signal','B.A',4611686018427387904,'east',0,'{"id":"B.A","name":"A","track":"AB","offset_mm":4500000,"direction":"up"}');
INSERT INTO "records" VALUES(2,'signal','B.Ls',4611686018427387904,'east',1,'{"id":"B.Ls","name":"Ls","track":"B2","offset_mm":50000,"direction":"down","kind":"shunting"}');
INSERT INTO "records" VALUES(2,'signal','B.N1',4611686018427387904,'east',1,'{"id":"B.N1","name":"N1","track":"B1","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(2,'signal','B.N2',4611686018427387904,'east',1,'{"id":"B.N2","name":"N2","track":"B2","offset_mm":750000,"direction":"up"}');
INSERT INTO "records" VALUES(2,'signal','B.a',4611686018427387904,'east',0,'{"id":"B.a","name":"a","track":"AB","offset_mm":3500000,"direction":"up","kind":"distant"}');
INSERT INTO "records" VALUES(2,'signal','C.A',4611686018427387904,'east',1,'{"id":"C.A","name":"A","track":"BC","offset_mm":4500000,"direction":"up"}');
INSERT INTO "records" VALUES(2,'station_path','B/via 2',4611686018427387904,'east',1,'{"id":"via 2","operating_point":"B","path":[{"track":"AB","from_mm":2500000,"to_mm":5000000},{"track":"B2","from_mm":0,"to_mm":800000},{"track":"BC","from_mm":0,"to_mm":2500000}],"stop":{"track":"B2","offset_mm":215000},"freight_stop":{"track":"B2","offset_mm":740000}}');
INSERT INTO "records" VALUES(2,'switch','A.J',4611686018427387904,'east',0,'{"id":"A.J","kind":"joint","connections":[{"a":{"track":"A1","end":"end"},"b":{"track":"AB","end":"begin"}}]}');
INSERT INTO "records" VALUES(2,'switch','B.W1',4611686018427387904,'east',1,'{"id":"B.W1","kind":"points","connections":[{"a":{"track":"AB","end":"end"},"b":{"track":"B1","end":"begin"},"position":"left"},{"a":{"track":"AB","end":"end"},"b":{"track":"B2","end":"begin"},"position":"right"}]}');
INSERT INTO "records" VALUES(2,'switch','B.W2',4611686018427387904,'east',1,'{"id":"B.W2","kind":"points","connections":[{"a":{"track":"B1","end":"end"},"b":{"track":"BC","end":"begin"},"position":"right"},{"a":{"track":"B2","end":"end"},"b":{"track":"BC","end":"begin"},"position":"left"}]}');
INSERT INTO "records" VALUES(2,'switch','C.J',4611686018427387904,'east',1,'{"id":"C.J","connections":[{"a":{"track":"BC","end":"end"},"b":{"track":"C1","end":"begin"}}]}');
INSERT INTO "records" VALUES(2,'track','A1',4611686018427387904,'east',0,'{"id":"A1","name":"track A1","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(2,'track','AB',4611686018427387904,'east',0,'{"id":"AB","name":"track AB","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO "records" VALUES(2,'track','B1',4611686018427387904,'east',1,'{"id":"B1","name":"track B1","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(2,'track','B2',4611686018427387904,'east',1,'{"id":"B2","name":"track B2","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(2,'track','BC',4611686018427387904,'east',1,'{"id":"BC","name":"track BC","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(2,'track','C1',4611686018427387904,'east',1,'{"id":"C1","name":"track C1","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(2,'track_circuit','A1',4611686018427387904,'east',0,'{"id":"A1","spans":[{"track":"A1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(2,'track_circuit','AB',4611686018427387904,'east',0,'{"id":"AB","spans":[{"track":"AB","from_mm":0,"to_mm":5000000}]}');
INSERT INTO "records" VALUES(2,'track_circuit','B1',4611686018427387904,'east',1,'{"id":"B1","spans":[{"track":"B1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(2,'track_circuit','B2',4611686018427387904,'east',1,'{"id":"B2","spans":[{"track":"B2","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(2,'track_circuit','BC',4611686018427387904,'east',1,'{"id":"BC","spans":[{"track":"BC","from_mm":0,"to_mm":5000000}]}');
INSERT INTO "records" VALUES(2,'track_circuit','C1',4611686018427387904,'east',1,'{"id":"C1","spans":[{"track":"C1","from_mm":0,"to_mm":800000}]}');
INSERT INTO "records" VALUES(2,'traction_unit','V 90',4611686018427387904,'east',1,'{"id":"V 90","attributes":{"classes":["290"],"traction":"thermal"},"dynamics":{"max_speed_kmh":80.0,"acceleration_m_s2":0.2,"braking_m_s2":0.3}}');
INSERT INTO "records" VALUES(3,'restriction','track AB 1',4,'works',1,'{"object":"track","id":"AB","attribute":"closed","value":"yes","from_mm":1000000,"to_mm":2000000,"override":true}');
INSERT INTO "records" VALUES(4,'track','A1',4611686018427387904,'west',1,'{"id":"A1","name":"relaid","length_mm":800000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(4,'track','AB',4611686018427387904,'west',1,'{"id":"AB","name":"relaid","length_mm":5000000,"operating_point":"A","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":2000000,"to_mm":2400000,"direction":"up","attributes":{"tunnel_category":"A"}}],"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0},{"from_mm":2000000,"to_mm":2400000,"direction":"up","speed_kmh":60.5,"tag":"freight","routes":["A.N-B.A"]}]}');
INSERT INTO "records" VALUES(4,'track','B1',4611686018427387904,'west',0,'{"id":"B1","name":"relaid","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(4,'track','B2',4611686018427387904,'west',0,'{"id":"B2","name":"relaid","length_mm":800000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":220000,"attributes":{"platform_length":"120 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(4,'track','BC',4611686018427387904,'west',0,'{"id":"BC","name":"relaid","length_mm":5000000,"operating_point":"B","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"speed_limits":[{"from_mm":0,"to_mm":5000000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(4,'track','C1',4611686018427387904,'west',0,'{"id":"C1","name":"relaid","length_mm":800000,"operating_point":"C","attributes":{"platform_length":"does not apply","power_systems":["15 kV"],"tunnel_category":"does not apply"},"ranges":[{"from_mm":100000,"to_mm":600000,"attributes":{"platform_length":"500 m"}}],"speed_limits":[{"from_mm":0,"to_mm":800000,"speed_kmh":100.0}]}');
INSERT INTO "records" VALUES(5,'balise','D 1/1',4611686018427387904,'north',1,'{"group":1,"name":"D 1/1","number":1,"track":"D1"}');
INSERT INTO "records" VALUES(5,'balise','D 1/2',4611686018427387904,'north',1,'{"group":1,"name":"D 1/2","number":2,"track":"D9"}');
INSERT INTO "records" VALUES(5,'border','D.B',4611686018427387904,'north',1,'{"id":"D.B","end":{"track":"D1","end":"begin"},"meets":"km 13"}');
INSERT INTO "records" VALUES(5,'operating_point','D',4611686018427387904,'north',1,'{"id":"D"}');
INSERT INTO "records" VALUES(5,'signal','D.N',4611686018427387904,'north',1,'{"id":"D.N","name":"N","track":"D1","offset_mm":350000,"direction":"up"}');
INSERT INTO "records" VALUES(5,'station_path','D/1',4611686018427387904,'north',1,'{"id":"1","operating_point":"D","path":[{"track":"D1","from_mm":0,"to_mm":400000}],"signals":["D.N"]}');
INSERT INTO "records" VALUES(5,'track','D1',4611686018427387904,'north',1,'{"id":"D1","length_mm":400000}');
CREATE TABLE rejections (
	train TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	document TEXT NOT NULL, 
	reasons TEXT NOT NULL, 
	PRIMARY KEY (train)
);
INSERT INTO "rejections" VALUES('IC 5',14,'a69dc5fed44e78e207ab6f64a7e0e3db526d4549ae92137559bb078724254930','["route B.A-B.N2 is marked automatic, but platform is false\n  train.passenger_stop = yes, train.length = 201 m, track.platform_length = 120 m (Born, track B2 from 100 m to 220 m)\n  help: mark the section manual, or stop at a longer platform"]');
CREATE TABLE statuses (
	seq BIGINT NOT NULL, 
	version BIGINT NOT NULL, 
	status TEXT NOT NULL, 
	PRIMARY KEY (seq)
);
INSERT INTO "statuses" VALUES(3,1,'released');
INSERT INTO "statuses" VALUES(4,2,'released');
INSERT INTO "statuses" VALUES(5,3,'provisional');
INSERT INTO "statuses" VALUES(6,4,'released');
INSERT INTO "statuses" VALUES(7,5,'provisional');
INSERT INTO "statuses" VALUES(8,3,'released');
CREATE TABLE versions (
	number BIGINT NOT NULL, 
	owner TEXT NOT NULL, 
	is_restriction BOOLEAN NOT NULL, 
	from_ms BIGINT NOT NULL, 
	until_ms BIGINT NOT NULL, 
	digest TEXT NOT NULL, 
	objects BIGINT NOT NULL, 
	PRIMARY KEY (number)
);
INSERT INTO "versions" VALUES(1,'west',0,4891363200000,4611686018427387904,'1e2acd010fc13aa4a73a8858b4d9f39b5047198508e4df9dfa3017909a69c931',14);
INSERT INTO "versions" VALUES(2,'east',0,4891363200000,4611686018427387904,'79a3ad750f05e362067dd6a34c2cba7cbb5829043b53cdb615f3050a938bf2b3',26);
INSERT INTO "versions" VALUES(3,'works',1,4899139200000,4899225600000,'587aa48afbccdc2f0593ee11865402d9c65fd9d03394112ff90d8b859243a145',1);
INSERT INTO "versions" VALUES(4,'west',0,4904409600000,4611686018427387904,'1000975492e04e817569ad135229910ba84446e4a7f5c452389c27f81b33cb28',14);
INSERT INTO "versions" VALUES(5,'north',0,4904409600000,4611686018427387904,'d64c3e2a105cda8b76d05fb6054a99839e81ebb0f6b189dcb0c3109458994b34',7);
CREATE INDEX records_by_owner ON records (owner, until);
CREATE INDEX records_by_key ON records ("key");
CREATE INDEX plans_by_train ON plans (train);
CREATE INDEX plans_by_departure ON plans (departure_ms);
CREATE TRIGGER log_no_update BEFORE update ON log BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER log_no_delete BEFORE delete ON log BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER documents_no_update BEFORE update ON documents BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER documents_no_delete BEFORE delete ON documents BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER versions_no_update BEFORE update ON versions BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER versions_no_delete BEFORE delete ON versions BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER statuses_no_update BEFORE update ON statuses BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER statuses_no_delete BEFORE delete ON statuses BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER policies_no_update BEFORE update ON policies BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
CREATE TRIGGER policies_no_delete BEFORE delete ON policies BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END;
COMMIT;
