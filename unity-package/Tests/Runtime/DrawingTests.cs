using System.Collections;
using NUnit.Framework;
using UnityEngine;
using UnityEngine.TestTools;

namespace Mote.Tests
{
    /// <summary>Pictures in the project's own pipeline, graphics API and colour space.</summary>
    public sealed class DrawingTests : Stage
    {
        const int Side = 200;

        [UnityTest]
        public IEnumerator ShowsTrueColoursTheRightWayRound([Values(true, false)] bool allowsNative, [Values(1, 4)] int samples)
        {
            MoteDrawing.AllowsNative = allowsNative;
            yield return OpenFloor();
            Camera camera = FromAbove(samples);
            yield return Settle(camera);
            foreach (float x in new[] { -1f, 1f })
            {
                foreach (float z in new[] { -1f, 1f })
                    Assert.IsTrue(Difference(Seen(camera, x, z), ColorAt(x, z)) < 0.06f, "at " + x + ", " + z);
            }
            bool isVulkan = SystemInfo.graphicsDeviceType == UnityEngine.Rendering.GraphicsDeviceType.Vulkan;
            Assert.AreEqual(allowsNative && isVulkan, MoteStatistics.IsNativeVulkan);
        }

        [UnityTest]
        public IEnumerator HidesAndIsHiddenByMeshes()
        {
            yield return OpenFloor();
            Cube(new Vector3(1, 0.6f, 1));
            Cube(new Vector3(-1, -0.6f, -1));
            Camera camera = FromAbove(1);
            yield return Settle(camera);
            Assert.IsTrue(Difference(Seen(camera, 1, 1), ColorAt(1, 1)) > 0.1f, "The cube above is hidden.");
            Assert.IsTrue(Difference(Seen(camera, -1, -1), ColorAt(-1, -1)) < 0.06f, "The cube below shows.");
        }

        [UnityTest]
        public IEnumerator IsLitAndShadowed()
        {
            yield return OpenFloor();
            Floor.Lit = true;
            AddSun();
            Cube(new Vector3(1.5f, 2, -1));
            Camera camera = FromAbove(1);
            yield return Settle(camera);
            Assert.IsTrue(Seen(camera, 0.4f, 1).r > Seen(camera, 1.5f, 1).r + 0.05f, "The cube casts no shadow on the points.");
        }

        [UnityTest]
        public IEnumerator KeepsItsOwnColoursOutsideShadows()
        {
            yield return OpenFloor();
            Floor.BakedLight = true;
            AddSun();
            Cube(new Vector3(1.5f, 2, -1));
            Camera camera = FromAbove(1);
            yield return Settle(camera);
            Assert.IsTrue(Difference(Seen(camera, 0.4f, 1), ColorAt(0.4f, 1)) < 0.06f, "The sun changes the colours.");
            Assert.IsTrue(Seen(camera, 0.4f, 1).r > Seen(camera, 1.5f, 1).r + 0.2f, "The cube casts no shadow on the points.");
        }

        [UnityTest]
        public IEnumerator BlendsAGhostOverACloud([Values(true, false)] bool allowsNative)
        {
            MoteDrawing.AllowsNative = allowsNative;
            yield return OpenFloor();
            MoteCloud ghost = Floor.CopyBox(new Bounds(new Vector3(1, 0, 1), Vector3.one));
            ghost.transform.position += Vector3.up / 10;
            ghost.Tint = Color.black;
            ghost.Opacity = 0.5f;
            Camera camera = FromAbove(1);
            yield return Settle(camera);
            float share = Seen(camera, 1, 1).r / ((Color)ColorAt(1, 1)).r;
            Assert.IsTrue(share > 0.4f && share < 0.8f, "The floor shows through by " + share);
            ghost.Dissolve = 1;
            camera.Render();
            Assert.IsTrue(Difference(Seen(camera, 1, 1), ColorAt(1, 1)) < 0.06f, "The ghost is still there.");
        }

        [UnityTest]
        public IEnumerator GivesEachCameraItsOwnPicture()
        {
            yield return OpenFloor();
            Camera first = FromAbove(1), second = FromAbove(1);
            second.transform.rotation = Quaternion.Euler(90, 180, 0);
            yield return Settle(first);
            yield return Settle(second);
            first.Render();
            second.Render();
            Assert.IsTrue(Difference(Seen(first, 1, 1), ColorAt(1, 1)) < 0.06f);
            Assert.IsTrue(Difference(Seen(second, 1, 1), ColorAt(-1, -1)) < 0.06f);
        }

        [UnityTest]
        public IEnumerator RefinesAndCountsDeposits([Values(true, false)] bool allowsNative)
        {
            MoteDrawing.AllowsNative = allowsNative;
            yield return OpenFloor();
            Camera camera = FromAbove(1);
            yield return Until(() =>
            {
                camera.Render();
                return MoteStatistics.IsRefined && MoteStatistics.Deposits > 0;
            });
            Assert.IsTrue(MoteStatistics.Deposits <= 4 * MoteStatistics.PointsDrawn);
        }

        static float Difference(Color a, Color b) => Mathf.Abs(a.r - b.r) + Mathf.Abs(a.g - b.g) + Mathf.Abs(a.b - b.b);

        /// <summary>The colour where an upright camera from above sees a place on the floor.</summary>
        static Color Seen(Camera camera, float x, float z)
        {
            RenderTexture resolved = RenderTexture.GetTemporary(Side, Side);
            Graphics.Blit(camera.targetTexture, resolved);
            RenderTexture.active = resolved;
            var copy = new Texture2D(Side, Side);
            copy.ReadPixels(new Rect(0, 0, Side, Side), 0, 0);
            Color color = copy.GetPixel((int)(Side * (0.5f + x / 10)), (int)(Side * (0.5f + z / 10)));
            RenderTexture.active = null;
            RenderTexture.ReleaseTemporary(resolved);
            Object.Destroy(copy);
            return color;
        }

        IEnumerator Settle(Camera camera) => Until(() =>
        {
            camera.Render();
            return Floor.IsSettled() && Floor.PointsDrawn > 0;
        });

        void AddSun()
        {
            Light sun = Keep(new GameObject("Sun")).AddComponent<Light>();
            sun.type = LightType.Directional;
            sun.shadows = LightShadows.Hard;
            sun.transform.rotation = Quaternion.Euler(45, 0, 0);
        }

        void Cube(Vector3 place) => Keep(GameObject.CreatePrimitive(PrimitiveType.Cube)).transform.position = place;

        Camera FromAbove(int samples)
        {
            Camera camera = Keep(new GameObject("Camera")).AddComponent<Camera>();
            camera.enabled = false;
            camera.fieldOfView = 90;
            camera.targetTexture = new RenderTexture(Side, Side, 24) { antiAliasing = samples };
            camera.transform.position = new Vector3(0, 5, 0);
            camera.transform.rotation = Quaternion.Euler(90, 0, 0);
            return camera;
        }
    }
}
