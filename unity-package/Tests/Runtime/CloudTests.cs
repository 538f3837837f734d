using System.Collections;
using System.IO;
using NUnit.Framework;
using UnityEngine;
using UnityEngine.TestTools;

namespace Mote.Tests
{
    public sealed class CloudTests : Stage
    {
        static readonly Bounds Quarter = new Bounds(new Vector3(1, 0, 1), new Vector3(2, 1, 2));

        [UnityTest]
        public IEnumerator RaysFollowEditsAndTransforms()
        {
            yield return OpenFloor();
            Floor.transform.position = new Vector3(10, 0, 0);
            MoteHit hit;
            Assert.IsTrue(Floor.Raycast(new Vector3(11, 5, -1), Vector3.down, out hit));
            Assert.AreEqual(ColorAt(1, -1), hit.Color);
            Assert.AreEqual(-1, hit.SourceY, 0.02);
            long erased = Floor.EraseSphere(hit.Position, 0.3f);
            Assert.AreEqual(Points - erased, Floor.GetPointCount());
            Assert.IsFalse(Floor.Raycast(new Vector3(11, 5, -1), Vector3.down, out hit));
            byte[] edits = Floor.GetEdits();
            Assert.IsTrue(Floor.UndoCount == 1 && Floor.Undo() && Floor.RedoCount == 1 && Floor.GetPointCount() == Points);
            Floor.SetEdits(edits);
            Assert.AreEqual(Points - erased, Floor.GetPointCount());
        }

        [UnityTest]
        public IEnumerator PiecesAreUndoneSavedAndLoaded()
        {
            yield return OpenFloor();
            MoteCloud piece = Floor.CutBox(Quarter);
            Assert.AreEqual((long)Points / 4, piece.GetPointCount());
            Assert.AreEqual(0, Vector3.Distance(piece.transform.position, Quarter.center), 0.001);
            Floor.Undo();
            Assert.IsFalse(piece.isActiveAndEnabled);
            Floor.Redo();
            piece.transform.position = new Vector3(1, 2, 1);

            string path = Path.Combine(Application.temporaryCachePath, "test.edits");
            Floor.SaveEdits(path);
            Floor.LoadEdits(path);
            yield return null;
            MoteHit hit;
            Assert.IsTrue(Floor.Raycast(new Vector3(1, 5, 1), Vector3.down, out hit) && hit.Cloud == piece && hit.Distance < 3.1f);
        }

        [UnityTest]
        public IEnumerator APastedPieceHasTheEffectsOfItsOriginal()
        {
            yield return OpenFloor();
            MoteCloud piece = Floor.CutBox(Quarter);
            piece.Tint = Color.red;
            Assert.AreEqual(Color.red, piece.Paste(Vector3.up, Quaternion.identity).Tint);
        }

        [UnityTest]
        public IEnumerator APieceFallsOntoTheScan()
        {
            yield return OpenFloor();
            MoteCloud piece = Floor.CutBox(new Bounds(new Vector3(1, 0, 1), Vector3.one / 2));
            piece.transform.position = new Vector3(-1, 0.5f, -1);
            Floor.MakeStaticBody(wait: false);
            MoteRigidBody body = piece.MakeRigidBody(wait: false);
            yield return Until(() => body.IsReady && body.Body.IsSleeping());
            Assert.AreEqual(0, piece.transform.position.y, 0.08);

            RaycastHit physicsHit;
            MoteHit hit;
            Assert.IsFalse(Physics.Raycast(new Vector3(1, 5, 1), Vector3.down, out physicsHit));
            Assert.IsTrue(Physics.Raycast(new Vector3(-1, 5, -1), Vector3.down, out physicsHit));
            Assert.IsTrue(MoteCloud.FindHitPoint(physicsHit, out hit) && hit.Cloud == piece);
        }

        [UnityTest]
        public IEnumerator ACopyKeepsNoColliderOfTheOriginal()
        {
            yield return OpenFloor();
            string path = Path.Combine(Application.temporaryCachePath, "floor.mote");
            Floor.Export(path).Wait();
            Floor.Open(path);
            Floor.MakeStaticBody();
            MoteCloud copy = Keep(Object.Instantiate(Floor.gameObject)).GetComponent<MoteCloud>();
            Floor.gameObject.SetActive(false);
            copy.EraseSphere(new Vector3(1, 0, 1), 0.5f);
            copy.MakeStaticBody();
            yield return null;
            RaycastHit hit;
            Assert.IsFalse(Physics.Raycast(new Vector3(1, 5, 1), Vector3.down, out hit));
            Assert.IsTrue(Physics.Raycast(new Vector3(-1, 5, -1), Vector3.down, out hit));
        }

        [UnityTest]
        public IEnumerator ACopyOfAPieceIsAnotherPiece()
        {
            yield return OpenFloor();
            MoteCloud piece = Floor.CutBox(new Bounds(new Vector3(1, 0, 1), Vector3.one / 2));
            MoteCloud copy = Keep(Object.Instantiate(piece.gameObject)).GetComponent<MoteCloud>();
            Assert.IsTrue(copy.IsPiece && Floor.GetPieces().Contains(copy));
            Assert.AreEqual(piece.GetPointCount(), copy.GetPointCount());
        }

        [UnityTest]
        public IEnumerator OpenedComesAfterOpenAndARefusedScanChangesNothing()
        {
            string path = Path.Combine(Application.temporaryCachePath, "room.mote");
            MoteJob.Generate(MoteGenerateKind.Room, 1000, path).Wait();
            MoteCloud cloud = Keep(new GameObject("Cloud")).AddComponent<MoteCloud>();
            int openings = 0;
            cloud.Opened += () => openings++;
            cloud.Open(path);
            Assert.IsTrue(cloud.IsOpen && openings == 0);
            Assert.IsTrue(Assert.Throws<MoteException>(() => cloud.Open("missing.las")).Message.Contains("missing.las"));
            yield return Until(() => openings == 1);
            Assert.AreEqual(1000L, cloud.GetPointCount());

            cloud.OpenPoints(new[] { Vector3.zero, Vector3.one });
            Assert.IsTrue(cloud.WaitUntilOpen() && cloud.GetPointCount() == 2);
        }
    }
}
