-- A cache in format 1, as submax 0.1 writes it. It must never change.
PRAGMA application_id = 1398096472;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE evaluations (members BLOB PRIMARY KEY, value REAL NOT NULL);
INSERT INTO "evaluations" VALUES(X'',0.0);
INSERT INTO "evaluations" VALUES(X'00000000',1.0);
INSERT INTO "evaluations" VALUES(X'01000000',3.0);
INSERT INTO "evaluations" VALUES(X'02000000',4.0);
INSERT INTO "evaluations" VALUES(X'0000000002000000',4.12310562561766058564e+00);
INSERT INTO "evaluations" VALUES(X'0100000002000000',5.0);
CREATE TABLE made_for (function TEXT NOT NULL, items TEXT NOT NULL);
INSERT INTO "made_for" VALUES('c1b2110e7eab3b80d6dac0c79b4c5dc3eb57aaa3ab734c538239d3ecdec2c840','7b44a8f9b7922171cbe7d6a21d32d0fdb520c01a4b1ea7c4fef2de9077f1265e');
COMMIT;
