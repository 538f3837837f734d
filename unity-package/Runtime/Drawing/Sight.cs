using UnityEngine;
#if UNITY_EDITOR
using UnityEditor;
using UnityEditor.SceneManagement;
#endif

namespace Mote
{
    /// <summary>
    /// Whose eyes the world is seen with. In the editor, the Hierarchy's eye and Prefab Mode hide a cloud
    /// from some cameras. While one of those looks, the cloud is put in a space that nothing draws or hits.
    /// </summary>
    internal static class Sight
    {
#if UNITY_EDITOR
        /// <summary>The camera that the next sync is for, or null for the game itself.</summary>
        public static Camera Viewer { get; set; }

        public static bool Includes(MoteCloud cloud)
        {
            if (Viewer == null)
                return !EditorSceneManager.IsPreviewSceneObject(cloud);
            if (!StageUtility.IsGameObjectRenderedByCamera(cloud.gameObject, Viewer))
                return false;
            return Viewer.cameraType != CameraType.SceneView || !SceneVisibilityManager.instance.IsHidden(cloud.gameObject) || ShowsHiddenObjects();
        }

        /// <summary>The Scene view's own eye button, for which Unity has no property.</summary>
        static bool ShowsHiddenObjects()
        {
            foreach (SceneView view in SceneView.sceneViews)
            {
                if (view.camera != Viewer)
                    continue;
                using (var fields = new SerializedObject(view))
                    return fields.FindProperty("m_SceneVisActive")?.boolValue == false;
            }
            return false;
        }
#else
        public static Camera Viewer { get => null; set { } }

        public static bool Includes(MoteCloud cloud) => true;
#endif

        /// <summary>Makes the library see what a camera does, if it does not already.</summary>
        public static void TurnTo(Camera camera)
        {
            if (!MoteRuntime.IsMainThread || !Application.isEditor || ReferenceEquals(Viewer, camera))
                return;
            Viewer = camera;
            MoteRuntime.SyncAll();
        }
    }
}
