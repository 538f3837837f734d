using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Selects the cloud under a click in the Scene view. Unity asks only where it found nothing itself.</summary>
    internal static class ScenePicking
    {
        [InitializeOnLoadMethod]
        static void Install() => HandleUtility.pickGameObjectCustomPasses += Pick;

        // Unity applies the two lists to the result.
        static GameObject Pick(Camera camera, int layers, Vector2 pixel, GameObject[] ignore, GameObject[] filter, out int materialIndex)
        {
            materialIndex = -1;
            MoteHit hit;
            Ray ray = camera.ScreenPointToRay(new Vector3(pixel.x, pixel.y, 0));
            if (!MoteCloud.RaycastSeenBy(camera, ray, out hit, float.PositiveInfinity, MoteAccess.Loaded) || hit.Cloud == null)
                return null;
            bool canPick = (hit.Cloud.DrawnLayer & layers) != 0 && !SceneVisibilityManager.instance.IsPickingDisabled(hit.Cloud.gameObject);
            return canPick ? hit.Cloud.gameObject : null;
        }
    }
}
