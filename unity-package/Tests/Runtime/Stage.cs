using System;
using System.Collections;
using System.Collections.Generic;
using NUnit.Framework;
using UnityEngine;

namespace Mote.Tests
{
    /// <summary>A floor 4 units square at y = 0, with a colour to each quarter, and the objects that a test makes.</summary>
    public abstract class Stage
    {
        protected const int Points = 200 * 200;

        readonly List<GameObject> made = new List<GameObject>();

        protected MoteCloud Floor { get; private set; }

        [TearDown]
        public void Clear()
        {
            made.ForEach(UnityEngine.Object.DestroyImmediate);
            made.Clear();
            MoteRuntime.Stop();
            MoteDrawing.AllowsNative = true;
        }

        protected static Color32 ColorAt(float x, float z) => new Color32((byte)(x > 0 ? 200 : 40), (byte)(z > 0 ? 200 : 40), 120, 255);

        protected static IEnumerator Until(Func<bool> isDone)
        {
            for (double limit = Time.realtimeSinceStartupAsDouble + 30; !isDone();)
            {
                Assert.IsTrue(Time.realtimeSinceStartupAsDouble < limit, "It took too long.");
                yield return null;
            }
        }

        protected GameObject Keep(GameObject gameObject)
        {
            made.Add(gameObject);
            return gameObject;
        }

        protected IEnumerator OpenFloor()
        {
            var positions = new Vector3[Points];
            for (int i = 0; i < Points; i++)
                positions[i] = new Vector3(i % 200 - 99.5f, 0, i / 200 - 99.5f) * 0.02f;
            Floor = Keep(new GameObject("Floor")).AddComponent<MoteCloud>();
            Floor.OpenPoints(positions, Array.ConvertAll(positions, p => ColorAt(p.x, p.z)));
            return Until(() => Floor.IsOpen);
        }
    }
}
