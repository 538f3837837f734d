using System.IO;
using NUnit.Framework;
using UnityEditor;
using UnityEngine;

namespace Mote.Tests
{
    public sealed class ImportTests
    {
        const string Asset = "Assets/MoteImportTest.pts";

        [TearDown]
        public void Clear() => AssetDatabase.DeleteAsset(Asset);

        [Test]
        public void ADroppedScanIsAPrefabThatKeepsItsEdits()
        {
            File.WriteAllText(Asset, "3\n0 0 0\n2 0 0\n2 4 1\n");
            AssetDatabase.ImportAsset(Asset);
            MoteCloud cloud = Object.Instantiate(AssetDatabase.LoadAssetAtPath<GameObject>(Asset)).GetComponent<MoteCloud>();
            Assert.AreEqual(new Vector3(2, 1, 4), cloud.LocalBounds.size);
            Assert.AreEqual(1L, cloud.EraseSphere(new Vector3(1, 0.5f, 2), 0.1f));
            cloud.StoreEdits();
            GameObject copy = Object.Instantiate(cloud.gameObject);
            Assert.AreEqual(2L, copy.GetComponent<MoteCloud>().GetPointCount());
            Object.DestroyImmediate(copy);
            Object.DestroyImmediate(cloud.gameObject);
        }
    }
}
